// Definitions 3 to 5: a row is in the ⟨δ,ε⟩-set when f has a mean of at least 1 − δ and a variance of at most ε.
import type { Rows } from "../../models/rows.js";
import { mean } from "../../stats/descriptive.js";
import { mix32 } from "../../stats/hash.js";
import { Z_95 } from "../../stats/proportions.js";
import { MOST_VARIANCE } from "./bounds.js";
import type { Sampler } from "./sampler.js";
import type { Target } from "./target.js";

export interface Estimate {
  readonly estimate: number;
  readonly low: number;
  readonly high: number;
}

export interface Membership {
  /** Both conditions hold at the unfavourable end of their intervals. */
  readonly inSet: boolean;
  readonly mean: Estimate;
  readonly variance: Estimate;
  readonly draws: number;
}

export interface SafeSet {
  readonly sampler: Sampler;
  readonly target: Target;
  readonly delta: number;
  readonly epsilon: number;
}

/** Searches choose on their own draws, and with wider intervals, so that what they choose seldom fails on fresh ones. */
const TRIALS = {
  screening: { count: 200, z: 3.3, salt: 1 },
  fresh: { count: 1000, z: Z_95, salt: 2 },
};

export async function membershipOf(
  set: SafeSet,
  rows: Rows,
  seed: number,
  trial: keyof typeof TRIALS = "fresh",
): Promise<Membership[]> {
  if (rows.count === 0) return [];
  const { count, z, salt } = TRIALS[trial];
  const chances = await set.sampler.chances(rows, set.target, { count, seed: mix32(seed) + salt });
  return chances.map((drawn) => {
    const moments = momentsOf(drawn, set.sampler.isExact ? 0 : z);
    return { inSet: moments.mean.low >= 1 - set.delta && moments.variance.high <= set.epsilon, ...moments };
  });
}

/** With normal intervals of `z` standard errors. */
function momentsOf(chances: Float64Array, z: number): Omit<Membership, "inSet"> {
  const draws = chances.length;
  const centre = mean(chances);
  let [second, fourth] = [0, 0];
  for (const chance of chances) {
    const square = (chance - centre) * (chance - centre);
    second += square / draws;
    fourth += (square * square) / draws;
  }
  const around = (estimate: number, spread: number, most: number): Estimate => {
    const reach = z * Math.sqrt(Math.max(0, spread) / draws);
    return { estimate, low: Math.max(0, estimate - reach), high: Math.min(most, estimate + reach) };
  };
  return { mean: around(centre, second, 1), variance: around(second, fourth - second ** 2, MOST_VARIANCE), draws };
}
