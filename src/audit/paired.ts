// Compares two versions on the same rows, with a percentile bootstrap that resamples the rows as pairs.
import { Random } from "../stats/random.js";

export type Pair = readonly [baseline: number, candidate: number];

export interface Interval {
  readonly estimate: number;
  readonly low: number;
  readonly high: number;
}

export interface Comparison {
  readonly count: number;
  /** The means. They, and the intervals, are NaN when there are no pairs. */
  readonly baseline: number;
  readonly candidate: number;
  /** candidate − baseline, with its 95% interval. */
  readonly difference: Interval;
  /** The difference as a share of the baseline's mean; infinite when only that mean is 0. */
  readonly change: Interval;
}

const RESAMPLES = 2000;
const TAIL = 0.025;

export function comparePairs(pairs: readonly Pair[], seed: number): Comparison {
  const count = pairs.length;
  const meansOf = (pick: (i: number) => number): Pair => {
    let [baseline, candidate] = [0, 0];
    for (let i = 0; i < count; i++) {
      const pair = pairs[pick(i)];
      baseline += pair[0];
      candidate += pair[1];
    }
    return [baseline / count, candidate / count];
  };
  const random = new Random(seed);
  const observed = meansOf((i) => i);
  const resampled = Array.from({ length: RESAMPLES }, () => meansOf(() => random.integer(count)));
  const intervalOf = (statistic: (means: Pair) => number): Interval => {
    const sorted = Float64Array.from(resampled, statistic).sort();
    const cut = Math.floor(TAIL * RESAMPLES);
    return { estimate: statistic(observed), low: sorted[cut], high: sorted[RESAMPLES - 1 - cut] };
  };
  return {
    count,
    baseline: observed[0],
    candidate: observed[1],
    difference: intervalOf(([baseline, candidate]) => candidate - baseline),
    change: intervalOf(([baseline, candidate]) => (candidate === baseline ? 0 : (candidate - baseline) / baseline)),
  };
}

/** Fails when even the interval's low end is over the limit; warns when the estimate is and the rise is not noise. */
export function gradeRise({ estimate, low }: Interval, limit: number): "pass" | "warn" | "fail" {
  if (low > limit) return "fail";
  return estimate > limit && low > 0 ? "warn" : "pass";
}
