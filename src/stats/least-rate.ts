import betainc from "@stdlib/math-base-special-betainc";

const HALVINGS = 50;

/** Clopper and Pearson's lower bound: the rate at which so many hits or more have the tail's chance. */
export function leastRate(hits: number, trials: number, tail: number): number {
  if (hits === 0) return 0;
  let [low, high] = [0, 1];
  for (let halving = 0; halving < HALVINGS; halving++) {
    const middle = (low + high) / 2;
    if (betainc(middle, hits, trials - hits + 1) < tail) low = middle;
    else high = middle;
  }
  return low;
}
