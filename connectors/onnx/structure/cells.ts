// The values that flow through a graph when it is run on one unknown row: constants, and functions of its features.

export type Scalar = number | string;

export class Unrecognised extends Error {
  override readonly name = "Unrecognised";
}

/** A function of one feature, rounded as the runtime rounds it. */
export interface Column {
  readonly feature: number;
  readonly at: (value: number) => Scalar;
  /** It may both rise and fall, so a threshold on it is not one cut in the feature. */
  readonly isBent: boolean;
}

export interface Sum {
  readonly constant: number;
  readonly parts: readonly { readonly column: Column; readonly weight: number }[];
}

export type Cell = Scalar | Column | Sum;

export const isScalar = (cell: Cell): cell is Scalar => typeof cell !== "object";
export const isSum = (cell: Cell): cell is Sum => typeof cell === "object" && "parts" in cell;

/** Applies any function to a constant or a column. */
export function mapped(cell: Cell, change: (value: Scalar) => Scalar, bends = false): Cell {
  if (isScalar(cell)) return change(cell);
  if (isSum(cell)) throw new Unrecognised("its features interact");
  const { feature, at, isBent } = cell;
  return { feature, at: (value) => change(at(value)), isBent: isBent || bends };
}

export function weightedSum(cells: readonly Cell[], weights: readonly number[]): number | Sum {
  let constant = 0;
  const parts: Sum["parts"][number][] = [];
  for (const [i, cell] of cells.entries()) {
    const weight = weights[i];
    if (isScalar(cell)) constant += weight * Number(cell);
    else if (!isSum(cell)) parts.push({ column: cell, weight });
    else {
      constant += weight * cell.constant;
      for (const part of cell.parts) parts.push({ column: part.column, weight: weight * part.weight });
    }
  }
  return parts.length === 0 ? constant : { constant, parts };
}

export function numberOf(cell: Cell): number {
  if (!isScalar(cell)) throw new Unrecognised("its features interact");
  return Number(cell);
}
