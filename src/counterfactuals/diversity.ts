// How much the counterfactuals of one row differ from each other (Eq. 17 of Martinez Gil et al.).
import type { Row } from "../models/rows.js";
import { mean } from "../stats/descriptive.js";
import { cosine, encodedChange } from "./changes.js";
import type { Space } from "./space.js";

/** Each is a mean over pairs, and counts a category as one column for each of its values. */
export interface Diversity {
  /** 1 − IoU: of the columns that either changes, the share that only one does. */
  readonly unsharedChanges: number;
  /** DivCount: of those columns, the share in which they end up different. Near 1 for any two real-valued answers. */
  readonly differingValues: number;
  /** 1 − the cosine of the two changes, from 0 to 2. */
  readonly cosineDistance: number;
}

/** Null for fewer than two rows. */
export function diversityOf(space: Space, origin: Row, rows: readonly Row[]): Diversity | null {
  const changes = rows.map((row) => encodedChange(space, origin, row));
  const pairs = changes.flatMap((a, i) => changes.slice(i + 1).map((b) => compare(a, b)));
  if (pairs.length === 0) return null;
  const average = (key: keyof Diversity): number => mean(pairs.map((pair) => pair[key]));
  return {
    unsharedChanges: average("unsharedChanges"),
    differingValues: average("differingValues"),
    cosineDistance: average("cosineDistance"),
  };
}

function compare(a: ReadonlyMap<string, number>, b: ReadonlyMap<string, number>): Diversity {
  const union = [...new Set([...a.keys(), ...b.keys()])];
  const [first, second] = [a, b].map((change) => union.map((column) => change.get(column) ?? 0));
  return {
    unsharedChanges: mean(union.map((column) => Number(a.has(column) !== b.has(column)))),
    differingValues: mean(first.map((move, i) => Number(move !== second[i]))),
    cosineDistance: 1 - cosine(first, second),
  };
}
