/**
 * A feature as a few regression columns: a normal score if it is numeric, then one 0/1 column per code above 0.
 * The last column always marks a missing value.
 */
export interface Shape {
  readonly numeric: boolean;
  readonly width: number;
}

/** The 0/1 columns are kept as one code per row, so that a row costs the same whatever the number of levels. */
export interface Variable extends Shape {
  readonly values: Float64Array | null;
  /** Null when every code is 0. */
  readonly codes: Uint8Array | null;
  /** Values beyond the ends of the normal-score map. */
  readonly outside: number;
}

export const NUMERIC_SHAPE: Shape = { numeric: true, width: 2 };

export function numericVariable(values: Float64Array, missing: Uint8Array | null, outside: number): Variable {
  return { numeric: true, width: 2, values, codes: missing, outside };
}

/** `width` is the highest code, the one for a missing value. */
export function codedVariable(codes: Uint8Array, width: number): Variable {
  return { numeric: false, width, values: null, codes, outside: 0 };
}

export function constantVariable(rows: number): Variable {
  return numericVariable(new Float64Array(rows).fill(1), null, 0);
}

/** Shares memory with `variable`. */
export function sliceVariable({ numeric, width, values, codes }: Variable, start: number, end: number): Variable {
  return {
    numeric,
    width,
    values: values?.subarray(start, end) ?? null,
    codes: codes?.subarray(start, end) ?? null,
    outside: 0,
  };
}

function dot(a: Float64Array, b: Float64Array): number {
  const last = a.length - 1;
  // Without a branch of its own, which full blocks never take, and which then threw the compiled loop away.
  const unpaired = last < 0 ? 0 : (a.length % 2) * a[last] * b[last];
  // Two running sums let the processor overlap the additions.
  let even = 0;
  let odd = 0;
  for (let row = 0; row < last; row += 2) {
    even += a[row] * b[row];
    odd += a[row + 1] * b[row + 1];
  }
  return even + odd + unpaired;
}

function addByCode(values: Float64Array, codes: Uint8Array, sums: Float64Array, origin: number, step: number): void {
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] !== 0) sums[origin + codes[row] * step] += values[row];
  }
}

/** Adds the sums of products of a's columns with b's to the row-major block at `offset`. */
export function addProducts(a: Variable, b: Variable, sums: Float64Array, offset: number): void {
  // Code c is column c of a numeric variable and column c − 1 of a categorical one.
  const aShift = a.numeric ? 0 : -b.width;
  const bShift = b.numeric ? 0 : -1;
  if (a.values !== null && b.values !== null) sums[offset] += dot(a.values, b.values);
  if (a.values !== null && b.codes !== null) addByCode(a.values, b.codes, sums, offset + bShift, 1);
  if (a.codes !== null && b.values !== null) addByCode(b.values, a.codes, sums, offset + aShift, b.width);
  if (a.codes === null || b.codes === null) return;
  const [aCodes, bCodes, origin, width] = [a.codes, b.codes, offset + aShift + bShift, b.width];
  for (let row = 0; row < aCodes.length; row++) {
    if (aCodes[row] !== 0 && bCodes[row] !== 0) sums[origin + aCodes[row] * width + bCodes[row]]++;
  }
}
