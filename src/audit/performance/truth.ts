// Reads the rows' labels in a model's own terms.
import { classKey, usualSide } from "../../events/classes.js";
import { type Column, mapCells } from "../../events/column.js";
import type { AuditContext, Version } from "../check.js";

/** By row. NaN where the label is missing or is none of the model's classes. */
export interface Truth {
  /** 1 where the label is the favourable outcome. */
  readonly deserved: Float64Array;
  /** 1 where the version agrees with the label. */
  readonly correct: Float64Array;
}

export async function truthOf(context: AuditContext, labels: Column, { decider, decisions }: Version): Promise<Truth> {
  const { classes, scale } = decider.model;
  const { threshold = NaN, table } = context;
  // A regression's two classes are the sides of its threshold.
  const sideOfThreshold = (cell: number | string): number =>
    typeof cell === "number" ? Number(cell >= threshold) : NaN;
  const actual = mapCells(labels, scale === "value" ? sideOfThreshold : (cell) => classOf(cell, classes));
  const whereKnown = (test: (index: number, row: number) => boolean): Float64Array =>
    actual.map((index, row) => (Number.isNaN(index) ? NaN : Number(test(index, row))));

  const favourable = classes.indexOf(decider.favourable);
  const deserved = whereKnown((index) => index === favourable);
  if (classes.length === 2) {
    return { deserved, correct: whereKnown((_, row) => deserved[row] === decisions.accepted[row]) };
  }
  const predicted = (await decider.model.predict(table.rows)).labels;
  return { deserved, correct: whereKnown((index, row) => index === predicted[row]) };
}

/** By name, or else by side: labels often say "yes" where a model says 1. */
export function classOf(cell: number | string, classes: readonly string[]): number {
  const [key, keys] = [classKey(cell), classes.map(classKey)];
  const named = keys.findIndex((name) => name === key || Number(name) === cell);
  if (named >= 0) return named;
  const sides = keys.map(usualSide);
  const sided = classes.length === 2 && sides[0] + sides[1] === 1 ? sides.indexOf(usualSide(key)) : -1;
  return sided >= 0 ? sided : NaN;
}
