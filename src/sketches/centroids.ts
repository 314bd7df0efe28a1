/** Clusters of values in ascending order of their means. */
export interface Centroids {
  readonly means: Float64Array;
  readonly weights: Float64Array;
  /** 1 where every value in the cluster equals its mean, as with the zeros of a zero-inflated column. */
  readonly pure: Uint8Array;
}

/** A cluster at quantile q holds at most this × √(q(1 − q)) of the values: 0.25% at the median, 0.05% at p99. */
const WIDTH = 0.005;

export const NO_CENTROIDS: Centroids = {
  means: new Float64Array(0),
  weights: new Float64Array(0),
  pure: new Uint8Array(0),
};

export function centroidsOfSorted(sorted: Float64Array): Centroids {
  return {
    means: sorted,
    weights: new Float64Array(sorted.length).fill(1),
    pure: new Uint8Array(sorted.length).fill(1),
  };
}

/** One pass of the merging t-digest. Equal values are joined first, so a heavy tie is never blurred. */
export function mergeCentroids(a: Centroids, b: Centroids, total: number): Centroids {
  const most = a.means.length + b.means.length;
  const means = new Float64Array(most);
  const weights = new Float64Array(most);
  const pure = new Uint8Array(most);
  let last = -1;
  let passed = 0;
  let i = 0;
  let j = 0;
  while (i + j < most) {
    const mean = j === b.means.length || (i < a.means.length && a.means[i] <= b.means[j]) ? a.means[i] : b.means[j];
    let weight = 0;
    let isPure = 1;
    for (; i < a.means.length && a.means[i] === mean; i++) {
      weight += a.weights[i];
      isPure &= a.pure[i];
    }
    for (; j < b.means.length && b.means[j] === mean; j++) {
      weight += b.weights[j];
      isPure &= b.pure[j];
    }
    const joined = last < 0 ? Infinity : weights[last] + weight;
    // Measured at the end nearer the tail, so that the least and the greatest value stay exact.
    const toTail = Math.min(passed + weight - joined, total - passed - weight);
    if (joined * joined <= WIDTH * WIDTH * toTail * (total - toTail)) {
      weights[last] += weight;
      means[last] = Math.min(mean, means[last] + ((mean - means[last]) * weight) / weights[last]);
      pure[last] = 0;
    } else {
      means[++last] = mean;
      weights[last] = weight;
      pure[last] = isPure;
    }
    passed += weight;
  }
  return { means: means.slice(0, last + 1), weights: weights.slice(0, last + 1), pure: pure.slice(0, last + 1) };
}

/** Calls `visit` at each distinct mean of either side, ascending, with the weight that each side has there. */
export function walkTogether(
  a: Centroids,
  b: Centroids,
  visit: (mean: number, weightA: number, weightB: number) => void,
): void {
  let i = 0;
  let j = 0;
  while (i < a.means.length || j < b.means.length) {
    const mean = Math.min(a.means[i] ?? Infinity, b.means[j] ?? Infinity);
    visit(mean, a.means[i] === mean ? a.weights[i++] : 0, b.means[j] === mean ? b.weights[j++] : 0);
  }
}
