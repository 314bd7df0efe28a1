import { type Column, NOT_TEXT } from "../events/column.js";

/** Rows without a usable value, by cause. With the bin counts they add up to all rows. */
export interface Faults {
  /** Absent, null, NaN, or spelled as missing. */
  readonly missing: number;
  readonly nonFinite: number;
  /** Text in a numeric column. */
  readonly wrongType: number;
}

export const NO_FAULTS: Faults = { missing: 0, nonFinite: 0, wrongType: 0 };

export function countFaults(column: Column | undefined, encoded: Float64Array): Faults {
  if (column === undefined) return { ...NO_FAULTS, missing: encoded.length };
  let [missing, nonFinite, wrongType] = [0, 0, 0];
  for (let row = 0; row < encoded.length; row++) {
    if (!Number.isNaN(encoded[row])) continue;
    if (column.codes !== null && column.codes[row] !== NOT_TEXT) wrongType++;
    else if (Number.isNaN(column.numbers[row])) missing++;
    else nonFinite++;
  }
  return { missing, nonFinite, wrongType };
}

export function addFaults(a: Faults, b: Faults): Faults {
  return { missing: a.missing + b.missing, nonFinite: a.nonFinite + b.nonFinite, wrongType: a.wrongType + b.wrongType };
}
