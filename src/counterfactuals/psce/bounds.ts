// How far the mean π and the variance V of f can move when the weights' distribution moves by K = KL(new ‖ old).
// They hold for the average over weights and for any row. They promise nothing of the one file that is deployed.

export const MOST_VARIANCE = 0.25;
/** The mean that a budget keeps, and below which a bound is vacuous. */
export const BOUNDARY = 0.5;
const HALVINGS = 60;

export interface Bounds {
  /** As in the paper. */
  readonly paper: number;
  readonly tight: number;
}

/** Theorem 1, and the least mean that data processing allows, which cannot be improved. */
export function leastMean(mean: number, divergence: number): Bounds {
  let [low, high] = [divergence === 0 ? mean : 0, mean];
  for (let halving = 0; halving < HALVINGS; halving++) {
    const middle = (low + high) / 2;
    if (binaryDivergence(middle, mean) > divergence) low = middle;
    else high = middle;
  }
  return { paper: Math.max(0, mean - 2 * Math.sqrt(divergence / 2)), tight: low };
}

/** Theorem 2, and the same without its spare factor of 6. */
export function mostVariance(variance: number, divergence: number): Bounds {
  const reach = Math.sqrt(divergence / 2);
  return { paper: variance + 6 * reach, tight: Math.min(variance + reach, MOST_VARIANCE) };
}

/** A K up to which the mean stays at 0.5 or more. It is enough, not needed: a larger K may do no harm. */
export function driftBudget(mean: number): Bounds {
  if (mean <= BOUNDARY) return { paper: 0, tight: 0 };
  // A sampled mean of 1 is the rounding of float32, and would give a budget without end.
  return { paper: (mean - BOUNDARY) ** 2 / 2, tight: binaryDivergence(BOUNDARY, Math.min(mean, 1 - 1e-7)) };
}

function binaryDivergence(q: number, p: number): number {
  const term = (own: number, other: number): number => (own === 0 ? 0 : own * Math.log(own / other));
  return term(q, p) + term(1 - q, 1 - p);
}
