// Paired comparisons of shares. Their intervals have a closed form, so every row can be used at little cost.
import { finiteOrNull } from "../stats/descriptive.js";
import { Z_95 } from "../stats/proportions.js";
import { gradeRise, type Interval, type Pair } from "./paired.js";
import type { Metrics, Verdict } from "./report.js";

export interface ShareComparison {
  readonly count: number;
  readonly baseline: number;
  readonly candidate: number;
  /** candidate − baseline, with its 95% interval. */
  readonly difference: Interval;
}

/**
 * Compares the means of paired values from 0 to 1. Half a pair is added for each of (0, 0), (0, 1), (1, 0) and (1, 1),
 * so that a few rows that happen to agree do not give an interval of no width.
 *
 * Agresti and Min, "Simple improved confidence intervals for comparing matched proportions", 2005.
 */
export function compareShares(pairs: readonly Pair[]): ShareComparison {
  const count = pairs.length;
  let [baseline, candidate, squares] = [0, 0, 0];
  for (const [before, after] of pairs) {
    baseline += before;
    candidate += after;
    squares += (after - before) ** 2;
  }
  const centre = (candidate - baseline) / (count + 2);
  const half = Z_95 * Math.sqrt(((squares + 1) / (count + 2) - centre ** 2) / (count + 2));
  const estimate = (candidate - baseline) / count;
  const difference = { estimate, low: Math.max(-1, centre - half), high: Math.min(1, centre + half) };
  return { count, baseline: baseline / count, candidate: candidate / count, difference };
}

export function negated({ estimate, low, high }: Interval): Interval {
  return { estimate: 0 - estimate, low: 0 - high, high: 0 - low };
}

/** The interval of a − b for independent estimates, by Zou and Donner's (2008) recovery of variances. */
export function independentDifference(a: Interval, b: Interval): Interval {
  const estimate = a.estimate - b.estimate;
  return {
    estimate,
    low: estimate - Math.hypot(a.estimate - a.low, b.high - b.estimate),
    high: estimate + Math.hypot(a.high - a.estimate, b.estimate - b.low),
  };
}

/** Rows that cannot rule out a share this far past its limit have not examined it. */
const BLIND_MARGIN = 0.1;

export function gradeShare(rise: Interval, limit: number): Verdict {
  const grade = gradeRise(rise, limit);
  return grade === "pass" && !(rise.high <= limit + BLIND_MARGIN) ? "inconclusive" : grade;
}

/** An interval becomes three metrics: its name, and that name with Low and High. */
export function metricsOf(figures: Readonly<Record<string, number | Interval | undefined>>): Metrics {
  const entries = Object.entries(figures).flatMap(([name, figure = NaN]): [string, number][] =>
    typeof figure === "number"
      ? [[name, figure]]
      : [
          [name, figure.estimate],
          [`${name}Low`, figure.low],
          [`${name}High`, figure.high],
        ],
  );
  // Adding 0 turns −0, which JSON cannot hold, into 0.
  return Object.fromEntries(entries.map(([name, value]) => [name, finiteOrNull(value + 0)]));
}

/** For "accuracy": baselineAccuracy, candidateAccuracy, and accuracyDifference with its interval. */
export function shareMetrics(name: string, { baseline, candidate, difference }: ShareComparison): Metrics {
  const capitalised = name[0].toUpperCase() + name.slice(1);
  return metricsOf({
    [`baseline${capitalised}`]: baseline,
    [`candidate${capitalised}`]: candidate,
    [`${name}Difference`]: difference,
  });
}
