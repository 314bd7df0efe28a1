import type { EncodedRows } from "../profile/encoded-rows.js";
import { quantileOfSorted, sortedFinite } from "../stats/descriptive.js";
import { Random } from "../stats/random.js";
import { memo } from "./memo.js";

/** What attribution reads of a window besides its own summary. */
export interface WindowView {
  /** In raw units; NaN when the feature has no values. */
  quantile(feature: number, p: number): number;
  targetQuantile(target: number, p: number): number;
  /** Rows in an order that makes every prefix a uniform sample. */
  sample(): EncodedRows;
}

export const SAMPLE_ROWS = 4096;

/** A column's finite values in ascending order. The column must not change afterwards. */
export const sortedOf = memo((column: Float64Array) => sortedFinite(column));

export function indicesBelow(count: number): number[] {
  const indices = new Array<number>(count);
  for (let index = 0; index < count; index++) indices[index] = index;
  return indices;
}

export function take(column: ArrayLike<number>, indices: ArrayLike<number>): Float64Array {
  const taken = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) taken[i] = column[indices[i]];
  return taken;
}

function mapColumns(rows: EncodedRows, length: number, map: (column: Float64Array) => Float64Array): EncodedRows {
  return { length, features: rows.features.map(map), targets: rows.targets.map(map) };
}

export function takeRows(rows: EncodedRows, indices: ArrayLike<number>): EncodedRows {
  return mapColumns(rows, indices.length, (column) => take(column, indices));
}

/** Shares memory with `rows`. */
export function sliceRows(rows: EncodedRows, start: number, end: number): EncodedRows {
  const stop = Math.min(end, rows.length);
  if (start === 0 && stop === rows.length) return rows;
  return mapColumns(rows, Math.max(0, stop - start), (column) => column.subarray(start, stop));
}

/** Up to `count` rows in random order. */
export function drawRows(rows: EncodedRows, count: number, random: Random): EncodedRows {
  return takeRows(rows, random.indices(rows.length, Math.min(count, rows.length)));
}

/** The rows that have a headline output. */
export function scoredRows(rows: EncodedRows): EncodedRows {
  if (rows.targets.length === 0) return sliceRows(rows, 0, 0);
  const output = rows.targets[0];
  if (!output.includes(NaN)) return rows;
  const scored = indicesBelow(rows.length).filter((row) => !Number.isNaN(output[row]));
  return takeRows(rows, scored);
}

/** New views of the same memory, so that what {@link sortedOf} caches for them goes away with them. */
export function borrowRows(rows: EncodedRows): EncodedRows {
  return mapColumns(rows, rows.length, (column) => column.subarray());
}

/** The view of rows that are all in memory: exact quantiles and a seeded sample. */
export function viewOfRows(rows: EncodedRows): WindowView {
  let sample: EncodedRows | undefined;
  return {
    quantile: (feature, p) => quantileOfSorted(sortedOf(rows.features[feature]), p),
    targetQuantile: (target, p) => quantileOfSorted(sortedOf(rows.targets[target]), p),
    sample: () => (sample ??= drawRows(rows, SAMPLE_ROWS, new Random(1))),
  };
}

/** The same view, asking for the sample at most once. */
export function withOneSample(view: WindowView): WindowView {
  let sample: EncodedRows | undefined;
  return {
    quantile: (feature, p) => view.quantile(feature, p),
    targetQuantile: (target, p) => view.targetQuantile(target, p),
    sample: () => (sample ??= borrowRows(view.sample())),
  };
}

/** A copy in which every value that is not finite is NaN. */
export function toColumn(values: ArrayLike<number>, length: number, name: string): Float64Array {
  if (values.length !== length) {
    throw new RangeError(`${name} has ${values.length} values, but the output has ${length}.`);
  }
  const column = new Float64Array(length);
  for (let row = 0; row < length; row++) column[row] = Number.isFinite(values[row]) ? values[row] : NaN;
  return column;
}
