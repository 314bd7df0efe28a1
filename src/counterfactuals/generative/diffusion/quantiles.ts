// A numeric column to normal scores and back, through its quantiles.
import { countBelow, quantileOfSorted } from "../../../stats/descriptive.js";
import { normalQuantile, normalTail } from "../../../stats/distributions.js";

const LEAST_SHARE = 1e-7;

export function quantilesOf(sorted: Float64Array): number[] {
  const length = Math.max(Math.min(Math.floor(sorted.length / 30), 1000), 10);
  return Array.from({ length }, (_, i) => (sorted.length === 0 ? 0 : quantileOfSorted(sorted, i / (length - 1))));
}

/**
 * @param place From 0 to 1: where a value that several quantiles share is put among them. Drawing it spreads a spike,
 * such as no capital gain, over its stretch of the normal curve, which a small network learns far better than a point.
 */
export function toScore(quantiles: readonly number[], value: number, place: number): number {
  const last = quantiles.length - 1;
  const first = countBelow(quantiles, value);
  let position = Math.min(first, last);
  if (quantiles[first] === value) {
    let end = first;
    while (quantiles[end + 1] === value) end++;
    position += place * (end - first);
  } else if (first > 0 && first <= last) {
    position -= (quantiles[first] - value) / (quantiles[first] - quantiles[first - 1]);
  }
  return normalQuantile(Math.min(1 - LEAST_SHARE, Math.max(LEAST_SHARE, position / last)));
}

export function fromScore(quantiles: readonly number[], score: number): number {
  return quantileOfSorted(quantiles, normalTail(-score));
}
