// Which protected group each row belongs to.
import { type Column, countCells, mapCells } from "../events/column.js";
import type { ColumnBatch } from "../events/column-batch.js";
import { inferKind } from "../profile/schema.js";
import { countBelow, sortedFinite } from "../stats/descriptive.js";

export interface GroupRule {
  /** Null means every attribute that events carry. */
  readonly names: readonly string[] | null;
  /** For attributes with many numeric values, such as age: the upper ends of all bands but the last. */
  readonly bands: readonly (readonly [name: string, edges: readonly number[]])[];
}

export interface Grouping {
  /** An attribute's name, or two for an intersection. */
  readonly attributes: readonly string[];
  readonly groups: readonly string[];
  /** Per row, an index into `groups`; NaN when the attribute is missing. */
  readonly indices: Float64Array;
}

export const INTERSECTION = " & ";
const MOST_NUMERIC_GROUPS = 12;
/** Pairs are formed among this many attributes, the first in alphabetical or declared order. */
const MOST_INTERSECTED = 4;

export function protectedNames(rule: Pick<GroupRule, "names">, batch: ColumnBatch): readonly string[] {
  return rule.names ?? [...batch.attributes.keys()].sort();
}

export function protectedColumn(batch: ColumnBatch, name: string): Column | undefined {
  return batch.attributes.get(name) ?? batch.features.get(name);
}

export function learnGroupRule(names: readonly string[] | null, rows: ColumnBatch): GroupRule {
  const bands = protectedNames({ names }, rows).flatMap((name) => {
    const column = protectedColumn(rows, name);
    if (!column || inferKind(column) !== "numeric" || countCells(column).size <= MOST_NUMERIC_GROUPS) return [];
    const sorted = sortedFinite(column.numbers);
    const quartiles = [0.25, 0.5, 0.75].map((p) => sorted[Math.floor(p * (sorted.length - 1))]);
    return [[name, [...new Set(quartiles)]] as const];
  });
  return { names, bands };
}

export function groupingsOf(rule: GroupRule, batch: ColumnBatch): Grouping[] {
  const single = protectedNames(rule, batch).flatMap((name) => {
    const column = protectedColumn(batch, name);
    return column === undefined ? [] : [groupBy(name, column, rule.bands.find(([banded]) => banded === name)?.[1])];
  });
  const intersected = single.slice(0, MOST_INTERSECTED);
  return [...single, ...intersected.flatMap((a, place) => intersected.slice(place + 1).map((b) => intersect(a, b)))];
}

export function groupBy(name: string, column: Column, edges: readonly number[] | undefined): Grouping {
  if (edges === undefined) {
    const groups: string[] = [];
    return { attributes: [name], groups, indices: mapCells(column, (cell) => groups.push(String(cell)) - 1) };
  }
  const groups = [
    ...edges.map((edge, band) => (band === 0 ? `up to ${edge}` : `over ${edges[band - 1]} up to ${edge}`)),
    `over ${edges.at(-1)}`,
  ];
  const indices = column.numbers.map((value) => (Number.isNaN(value) ? NaN : countBelow(edges, value)));
  return { attributes: [name], groups, indices };
}

function intersect(a: Grouping, b: Grouping): Grouping {
  const width = b.groups.length;
  const groups: string[] = [];
  const pairs = { numbers: a.indices.map((index, row) => index * width + b.indices[row]), codes: null, texts: [] };
  const nameOf = (pair: number): string => a.groups[Math.floor(pair / width)] + INTERSECTION + b.groups[pair % width];
  const indices = mapCells(pairs, (pair) => groups.push(nameOf(Number(pair))) - 1);
  return { attributes: [...a.attributes, ...b.attributes], groups, indices };
}
