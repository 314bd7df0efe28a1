// Compares two versions on the same rows, with a percentile bootstrap that resamples the rows as pairs.
import { quantileOfSorted, sortedFinite } from "../stats/descriptive.js";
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

export const RESAMPLES = 2000;
const TAIL = 0.025;

/** @param finish Applied to each mean before they are compared, to undo a transform of the pairs. */
export function comparePairs(
  pairs: readonly Pair[],
  seed: number,
  finish = (mean: number): number => mean,
): Comparison {
  const count = pairs.length;
  const random = new Random(seed);
  const cells = Float64Array.from(pairs.flat());
  const finished = ([baseline, candidate]: Pair): Pair => [finish(baseline), finish(candidate)];
  const observed = finished(meansOf(cells));
  const resampled = Array.from({ length: RESAMPLES }, () => finished(meansOf(cells, random)));
  const intervalOf = (statistic: (means: Pair) => number): Interval =>
    percentileInterval(statistic(observed), resampled.map(statistic));
  return {
    count,
    baseline: observed[0],
    candidate: observed[1],
    difference: intervalOf(([baseline, candidate]) => candidate - baseline),
    change: intervalOf(([baseline, candidate]) => (candidate === baseline ? 0 : (candidate - baseline) / baseline)),
  };
}

/** The means of pairs that lie end to end, or with `random` of as many drawn from them with replacement. */
export function meansOf(cells: Float64Array, random?: Random): Pair {
  const count = cells.length / 2;
  let baseline = 0;
  let candidate = 0;
  for (let i = 0; i < count; i++) {
    const at = 2 * (random ? random.integer(count) : i);
    baseline += cells[at];
    candidate += cells[at + 1];
  }
  return [baseline / count, candidate / count];
}

export function percentileInterval(estimate: number, resampled: readonly number[]): Interval {
  const sorted = Float64Array.from(resampled).sort();
  const cut = Math.floor(TAIL * sorted.length);
  return { estimate, low: sorted[cut], high: sorted[sorted.length - 1 - cut] };
}

/**
 * The scale of shifted geometric means, for values that are 0 or more. A few huge values move these far less than they
 * move the mean. The shift, the median of the positive values, keeps zeros from doing the same at the other end.
 */
export function typicalScale(pairs: readonly Pair[]): {
  toLogs: (pair: Pair) => Pair;
  fromLog: (mean: number) => number;
} {
  const shift = quantileOfSorted(sortedFinite(pairs.flat().filter((value) => value > 0)), 0.5) || 1;
  return {
    toLogs: ([baseline, candidate]) => [Math.log1p(baseline / shift), Math.log1p(candidate / shift)],
    fromLog: (mean) => shift * Math.expm1(mean),
  };
}

export function compareTypical(pairs: readonly Pair[], seed: number): Comparison {
  const { toLogs, fromLog } = typicalScale(pairs);
  return comparePairs(pairs.map(toLogs), seed, fromLog);
}

/** Fails when even the interval's low end is over the limit; warns when the estimate is and the rise is not noise. */
export function gradeRise({ estimate, low }: Interval, limit: number): "pass" | "warn" | "fail" {
  if (low > limit) return "fail";
  return estimate > limit && low > 0 ? "warn" : "pass";
}
