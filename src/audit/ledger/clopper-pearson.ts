import betainc from "@stdlib/math-base-special-betainc";
import type { Share } from "../../stats/proportions.js";
import type { Interval } from "../paired.js";

const TAIL = 0.025;
const HALVINGS = 50;

/** The exact 95% interval of a share; NaN throughout when there are no trials. */
export function clopperPearson({ hits, trials }: Share): Interval {
  if (trials === 0) return { estimate: NaN, low: NaN, high: NaN };
  return { estimate: hits / trials, low: leastRate(hits, trials), high: 1 - leastRate(trials - hits, trials) };
}

/** The rate at which so many hits or more have the tail's chance. */
function leastRate(hits: number, trials: number): number {
  if (hits === 0) return 0;
  let [low, high] = [0, 1];
  for (let halving = 0; halving < HALVINGS; halving++) {
    const middle = (low + high) / 2;
    if (betainc(middle, hits, trials - hits + 1) < TAIL) low = middle;
    else high = middle;
  }
  return low;
}
