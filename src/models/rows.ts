import { hashText } from "../stats/hash.js";

/** One value per feature: a number, or the index of a category. NaN is a missing cell. */
export type Row = Float64Array;

/** Rows end to end in one array. */
export interface Rows {
  readonly count: number;
  readonly width: number;
  readonly values: Float64Array;
}

/** A view, not a copy. */
export function rowAt(rows: Rows, index: number): Row {
  return rows.values.subarray(index * rows.width, (index + 1) * rows.width);
}

/** A view of the rows start … end − 1, or of as many of them as there are. */
export function rowsBetween(rows: Rows, start: number, end: number): Rows {
  const count = Math.min(end, rows.count) - start;
  return { count, width: rows.width, values: rows.values.subarray(start * rows.width, (start + count) * rows.width) };
}

export function stackRows(list: readonly Row[], width: number): Rows {
  const values = new Float64Array(list.length * width);
  for (let i = 0; i < list.length; i++) values.set(list[i], i * width);
  return { count: list.length, width, values };
}

export function columnOf(rows: Rows, feature: number): Float64Array {
  const column = new Float64Array(rows.count);
  for (let row = 0; row < rows.count; row++) column[row] = rows.values[row * rows.width + feature];
  return column;
}

/** A buffer of its own costs a short row several times what copying it does, and searches make millions. */
const SLAB_CELLS = 2048;
let slab = new ArrayBuffer(0);
let slabUsed = 0;

/** A copy that shares its buffer with other copies. It keeps 16 kB alive, so `slice` a row that is kept for long. */
export function scratchCopy(row: Row): Row {
  if (slabUsed + row.byteLength > slab.byteLength) {
    slab = new ArrayBuffer(Math.max(SLAB_CELLS, row.length) * Float64Array.BYTES_PER_ELEMENT);
    slabUsed = 0;
  }
  const copy = new Float64Array(slab, slabUsed, row.length);
  slabUsed += row.byteLength;
  copy.set(row);
  return copy;
}

/** A {@link scratchCopy} of the row with one value replaced. */
export function withValue(row: Row, feature: number, value: number): Row {
  const copy = scratchCopy(row);
  copy[feature] = value;
  return copy;
}

/** Depends on the row's values alone, so that what is done to a row does not depend on where it stands. */
export function hashRow(row: Row): number {
  return hashText(row.join());
}
