// The distances that users know. They are reported, and no verdict rests on them.
import { type Centroids, walkTogether } from "../sketches/centroids.js";
import { sum } from "./descriptive.js";

/** An empty bin would make the index infinite. */
const PSI_LEAST_SHARE = 1e-4;

function shares(counts: ArrayLike<number>): number[] {
  const total = sum(counts);
  return Array.from(counts, (count) => count / total);
}

export function populationStabilityIndex(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const [p, q] = [a, b].map((counts) => shares(counts).map((share) => (share === 0 ? PSI_LEAST_SHARE : share)));
  return sum(p.map((share, bin) => (share - q[bin]) * Math.log(share / q[bin])));
}

/** The distance, not the divergence, in natural logarithms, as `scipy.spatial.distance.jensenshannon` gives it. */
export function jensenShannonDistance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const [p, q] = [shares(a), shares(b)];
  const term = (own: number, other: number): number => (own === 0 ? 0 : own * Math.log((2 * own) / (own + other)));
  return Math.sqrt(Math.max(0, sum(p.map((share, bin) => term(share, q[bin]) + term(q[bin], share))) / 2));
}

/** The Kolmogorov–Smirnov statistic and the first Wasserstein distance, in the column's own unit. */
export function cdfDistances(a: Centroids, b: Centroids): { ks: number; wasserstein: number } {
  const [totalA, totalB] = [sum(a.weights), sum(b.weights)];
  if (totalA === 0 || totalB === 0) return { ks: NaN, wasserstein: NaN };
  let [gap, ks, wasserstein, previous] = [0, 0, 0, 0];
  walkTogether(a, b, (mean, weightA, weightB) => {
    wasserstein += Math.abs(gap) * (mean - previous);
    gap += weightA / totalA - weightB / totalB;
    ks = Math.max(ks, Math.abs(gap));
    previous = mean;
  });
  return { ks: Math.min(1, ks), wasserstein };
}
