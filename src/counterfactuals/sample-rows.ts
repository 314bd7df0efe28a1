import { rowAt, type Rows, stackRows } from "../models/rows.js";
import { Random } from "../stats/random.js";

/** A seeded sample without replacement, or the rows themselves when there are no more than `most`. */
export function sampleRows(rows: Rows, most: number, seed: number): Rows {
  if (rows.count <= most) return rows;
  const chosen = Array.from(new Random(seed).indices(rows.count, most), (index) => rowAt(rows, index));
  return stackRows(chosen, rows.width);
}
