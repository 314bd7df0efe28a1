// What a model really reads shows only when it is called: a proxy keeps a dropped feature's ExCIR high.
import { rowAt, type Rows, stackRows } from "../../models/rows.js";
import { mean, standardDeviation } from "../../stats/descriptive.js";
import { Random } from "../../stats/random.js";
import type { AuditContext, Version } from "../check.js";

/** By feature, then by row: how far the margin moves when the row takes that one value from another row. */
export async function marginMoves(
  context: AuditContext,
  version: Version,
  rows: readonly number[],
): Promise<Float64Array[]> {
  const moves: Float64Array[] = [];
  for (const [feature, use] of version.decider.model.uses.entries()) {
    const changes =
      use === "unused" ? new Float64Array(rows.length) : await changesOf(context, version, rows, [feature]);
    moves.push(changes.map(Math.abs));
  }
  return moves;
}

/** MCIR's deletion curve: R² against the intact margins once the first 1, 2, … of `features` are shuffled. */
export async function deletionCurve(
  context: AuditContext,
  version: Version,
  rows: readonly number[],
  features: readonly number[],
): Promise<number[]> {
  const variance = standardDeviation(rows.map((row) => version.decisions.margins[row])) ** 2;
  const curve: number[] = [];
  for (let count = 1; count <= features.length; count++) {
    const changes = await changesOf(context, version, rows, features.slice(0, count));
    curve.push(1 - mean(changes.map((change) => change * change)) / variance);
  }
  return curve;
}

/** Smaller moves are the rounding of another batch. */
const LEAST_MOVE = 1e-5;

async function changesOf(
  context: AuditContext,
  { decider, decisions }: Version,
  rows: readonly number[],
  features: readonly number[],
): Promise<Float64Array> {
  context.deadline.check();
  const { margins } = await decider.decide(shuffled(context, rows, features));
  return margins.map((margin, i) => {
    const change = margin - decisions.margins[rows[i]];
    return Math.abs(change) > LEAST_MOVE * Math.abs(margin) ? change : 0;
  });
}

/** Each feature has one shuffle, the same for both versions. */
function shuffled({ table, settings }: AuditContext, rows: readonly number[], features: readonly number[]): Rows {
  const { width, values } = table.rows;
  const copy = stackRows(
    rows.map((row) => rowAt(table.rows, row)),
    width,
  );
  for (const j of features) {
    new Random(settings.seed + j + 1)
      .indices(rows.length)
      .forEach((from, to) => (copy.values[to * width + j] = values[rows[from] * width + j]));
  }
  return copy;
}
