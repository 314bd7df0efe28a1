// The measures of the paper's Appendix H, taken on standardised numbers and one-hot categories.
import { type Row, type Rows, stackRows } from "../../models/rows.js";
import { encodeRows, type RowCoding } from "../../training/row-coding.js";
import type { Space } from "../space.js";
import type { Schooling } from "./autoencoder.js";

/** κ, in standard deviations. */
const NUDGE = 1e-3;

/** For each row, its mean Euclidean distance to `real`. NaN when there are none. */
export function implausibilities(coding: RowCoding, rows: Rows, real: Rows): number[] {
  const [own, others, { width }] = [encodeRows(coding, rows).data, encodeRows(coding, real).data, coding];
  return Array.from({ length: rows.count }, (_, row) => {
    let total = 0;
    for (let other = 0; other < real.count; other++) {
      let squares = 0;
      for (let k = 0; k < width; k++) squares += (own[row * width + k] - others[other * width + k]) ** 2;
      total += Math.sqrt(squares);
    }
    return total / real.count;
  });
}

/** Trains an autoencoder on one class's rows, and gives its squared error on each of `rows`. IM1 is a ratio of two. */
export async function errorsUnder(coding: RowCoding, real: Rows, rows: Rows, schooling: Schooling): Promise<number[]> {
  if (real.count === 0) return new Array<number>(rows.count).fill(NaN);
  const { reconstructionErrors } = await import("./autoencoder.js");
  return [...reconstructionErrors(encodeRows(coding, real), encodeRows(coding, rows), schooling).data];
}

/** x + κ. Whole numbers and categories cannot move by so little, and stay. */
export function nudged(coding: RowCoding, space: Space, origin: Row): Row {
  const row = origin.slice();
  for (const { feature, spread } of coding.features) if (space[feature].kind === "real") row[feature] += NUDGE * spread;
  return row;
}

/** ‖G(x + κ) − x′‖² / ‖x′ − x‖². */
export function robustnessRatio(coding: RowCoding, origin: Row, found: Row, foundAgain: Row): number {
  const squaredDistance = (a: Row, b: Row): number => {
    const { data } = encodeRows(coding, stackRows([a, b], a.length));
    return data.subarray(coding.width).reduce((total, value, k) => total + (value - data[k]) ** 2, 0);
  };
  return squaredDistance(foundAgain, found) / squaredDistance(found, origin);
}
