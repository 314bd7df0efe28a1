import { leastRate } from "../../stats/least-rate.js";
import type { Share } from "../../stats/proportions.js";
import type { Interval } from "../paired.js";

const TAIL = 0.025;

/** The exact 95% interval of a share; NaN throughout when there are no trials. */
export function clopperPearson({ hits, trials }: Share): Interval {
  if (trials === 0) return { estimate: NaN, low: NaN, high: NaN };
  const [low, high] = [leastRate(hits, trials, TAIL), 1 - leastRate(trials - hits, trials, TAIL)];
  return { estimate: hits / trials, low, high };
}
