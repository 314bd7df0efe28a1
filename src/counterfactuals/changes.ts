// Ways to measure the change from a row to its counterfactual, other than its cost.
import type { Row } from "../models/rows.js";
import type { Dimension, Space } from "./space.js";

/** A numeric change of less than this share of the spread is rounding. */
const LEAST_CHANGE = 1e-5;

/** A share of the feature's spread, or 1 for another category or a cell that only one side has. */
export function sizeOfMove({ kind, scale }: Dimension, from: number, to: number): number {
  if (from === to) return 0;
  if (Number.isNaN(from) || Number.isNaN(to)) return Number(Number.isNaN(from) !== Number.isNaN(to));
  return kind === "category" ? 1 : Math.abs(to - from) / scale;
}

/** |δ|, feature by feature. */
export function sizesOf(space: Space, origin: Row, row: Row): number[] {
  return space.map((dimension, j) => sizeOfMove(dimension, origin[j], row[j]));
}

/** δ where it is not 0, by encoded column: a category has one column for each of its values. */
export function encodedChange(space: Space, origin: Row, row: Row): Map<string, number> {
  const change = new Map<string, number>();
  sizesOf(space, origin, row).forEach((size, j) => {
    if (size === 0) return;
    if (space[j].kind === "category") change.set(`${j}=${origin[j]}`, -1).set(`${j}=${row[j]}`, 1);
    else change.set(`${j}`, Math.sign(row[j] - origin[j]) * size);
  });
  return change;
}

/** Equal for two answers that give the same advice: the same numbers moved the same way, and the same categories. */
export function patternOf(space: Space, origin: Row, row: Row): string {
  return [...encodedChange(space, origin, row)].map(([column, move]) => `${column}${move > 0 ? "+" : "-"}`).join();
}

export interface Closeness {
  /** How many features differ. */
  readonly sparsity: number;
  /** The sum of their moves. Gower's distance is this over the number of features. */
  readonly gowerSum: number;
}

export function closenessOf(space: Space, origin: Row, row: Row): Closeness {
  let sparsity = 0;
  let gowerSum = 0;
  for (let j = 0; j < space.length; j++) {
    const size = sizeOfMove(space[j], origin[j], row[j]);
    if (size > LEAST_CHANGE) sparsity++;
    gowerSum += size;
  }
  return { sparsity, gowerSum };
}

export function bySparsityThenGower(a: Closeness, b: Closeness): number {
  return a.sparsity - b.sparsity || a.gowerSum - b.gowerSum;
}

/** NaN when either is all zeros. */
export function cosine(a: readonly number[], b: readonly number[]): number {
  return a.reduce((total, value, i) => total + value * b[i], 0) / (Math.hypot(...a) * Math.hypot(...b));
}

export function isSameRow(a: Row, b: Row): boolean {
  for (let j = 0; j < a.length; j++) if (a[j] !== b[j] && !Object.is(a[j], b[j])) return false;
  return true;
}
