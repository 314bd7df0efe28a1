import { standardDeviation } from "../../stats/descriptive.js";
import type { Interval } from "../paired.js";

export interface Change {
  readonly baseline: number;
  readonly candidate: number;
  readonly difference: Interval;
}

const FOLDS = 8;
/** The 97.5% point of Student's t with FOLDS − 1 degrees of freedom. */
const T_95 = 2.364624;

/**
 * Compares a list of statistics between the versions. The 95% interval comes from how the paired difference varies over
 * disjoint folds of the rows, which costs one more pass where a bootstrap would cost hundreds.
 * @param rows In random order.
 */
export function compareByFolds(
  rows: readonly number[],
  statistics: (rows: readonly number[], role: "baseline" | "candidate") => readonly number[],
): Change[] {
  const both = (some: readonly number[]): (readonly number[])[] => [
    statistics(some, "baseline"),
    statistics(some, "candidate"),
  ];
  const [baseline, candidate] = both(rows);
  const folds = Array.from({ length: FOLDS }, (_, fold) => both(rows.filter((_, i) => i % FOLDS === fold)));
  return baseline.map((before, j) => {
    const estimate = candidate[j] - before;
    const half = (T_95 * standardDeviation(folds.map(([a, b]) => b[j] - a[j]))) / Math.sqrt(FOLDS - 1);
    return {
      baseline: before,
      candidate: candidate[j],
      difference: { estimate, low: estimate - half, high: estimate + half },
    };
  });
}
