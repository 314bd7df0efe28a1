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

/** Room for a block of rows and a full sketch, so that the usual merge allocates only its result. */
const SHARED_LENGTH = 4096;
const filledWithOnes = (length: number): Centroids => ({
  means: new Float64Array(length),
  weights: new Float64Array(length).fill(1),
  pure: new Uint8Array(length).fill(1),
});
const [ONES, SCRATCH] = [filledWithOnes(SHARED_LENGTH), filledWithOnes(SHARED_LENGTH)];

export function centroidsOfSorted(sorted: Float64Array): Centroids {
  const { weights, pure } = sorted.length <= SHARED_LENGTH ? ONES : filledWithOnes(sorted.length);
  return { means: sorted, weights: weights.subarray(0, sorted.length), pure: pure.subarray(0, sorted.length) };
}

/** One pass of the merging t-digest. Equal values are joined first, so a heavy tie is never blurred. */
export function mergeCentroids(a: Centroids, b: Centroids, total: number): Centroids {
  const { means: aMeans, weights: aWeights, pure: aPure } = a;
  const { means: bMeans, weights: bWeights, pure: bPure } = b;
  const [aCount, bCount] = [aMeans.length, bMeans.length];
  const { means, weights, pure } = aCount + bCount <= SHARED_LENGTH ? SCRATCH : filledWithOnes(aCount + bCount);
  let last = -1;
  let passed = 0;
  let i = 0;
  let j = 0;
  while (i < aCount || j < bCount) {
    const mean = j === bCount || (i < aCount && aMeans[i] <= bMeans[j]) ? aMeans[i] : bMeans[j];
    let weight = 0;
    let isPure = 1;
    for (; i < aCount && aMeans[i] === mean; i++) {
      weight += aWeights[i];
      isPure &= aPure[i];
    }
    for (; j < bCount && bMeans[j] === mean; j++) {
      weight += bWeights[j];
      isPure &= bPure[j];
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
