import { TDigest } from "tdigest";
import { countBelow, sortedFinite, sum } from "../stats/descriptive.js";
import { type Centroids, centroidsOfSorted, mergeCentroids, NO_CENTROIDS } from "./centroids.js";
import type { Sketch } from "./sketch.js";

/** So small that the library keeps every centroid it is given. */
const KEEP_EVERY_CENTROID = 1e-30;

/**
 * Mergeable quantiles in about 14 KB, with a rank error of at most 0.5% from p01 to p99. Up to 800 values it is
 * exact and equals NumPy's default. The same blocks in the same order always give the same answers.
 *
 * Dunning and Ertl, "Computing Extremely Accurate Quantiles Using t-Digests", 2019. The `tdigest` package
 * interpolates between centroids; compression is ours, because the package's is random and blurs ties.
 *
 * @example
 * const sketch = new QuantileSketch();
 * sketch.add([4, 1, 3, 2, NaN]);
 * sketch.quantile(0.5); // 2.5
 */
export class QuantileSketch implements Sketch<ArrayLike<number>, Centroids> {
  private centroids = NO_CENTROIDS;
  private total = 0;
  /** The rank of each centroid's last value, worked out when first asked for. */
  private lastRanks: Float64Array | null = null;

  static fromState(state: Centroids): QuantileSketch {
    const sketch = new QuantileSketch();
    sketch.centroids = state;
    sketch.total = sum(state.weights);
    return sketch;
  }

  /** How many values it has absorbed. */
  get count(): number {
    return this.total;
  }

  /** Skips values that are not finite. Blocks of a thousand or more values are the fastest. */
  add(values: ArrayLike<number>): void {
    this.addSorted(sortedFinite(values));
  }

  addSorted(finite: Float64Array): void {
    this.absorb(centroidsOfSorted(finite), finite.length);
  }

  /** Absorbs `other` and leaves it unchanged. */
  merge(other: QuantileSketch): void {
    this.absorb(other.centroids, other.total);
  }

  /** The value below which a share `p` of the values lies; NaN when the sketch is empty. */
  quantile(p: number): number {
    if (!(p >= 0 && p <= 1)) throw new RangeError(`A quantile lies between 0 and 1; got ${p}. For p99, pass 0.99.`);
    if (this.total === 0) return NaN;
    const rank = p * (this.total - 1);
    const below = this.valueAt(Math.floor(rank));
    return below + (rank - Math.floor(rank)) * (this.valueAt(Math.ceil(rank)) - below);
  }

  toState(): Centroids {
    return this.centroids;
  }

  private absorb(centroids: Centroids, count: number): void {
    if (count === 0) return;
    this.total += count;
    this.centroids = mergeCentroids(this.centroids, centroids, this.total);
    this.lastRanks = null;
  }

  private valueAt(rank: number): number {
    const { means, weights, pure } = this.centroids;
    let passed = -1;
    this.lastRanks ??= weights.map((weight) => (passed += weight));
    const index = countBelow(this.lastRanks, rank);
    if (pure[index]) return means[index];
    // Only the neighbours bear on the answer, and loading every centroid would be most of a window's cost.
    const first = Math.max(0, index - 1);
    const digest = new TDigest(KEEP_EVERY_CENTROID, 0, Infinity);
    for (let near = first; near <= Math.min(index + 1, means.length - 1); near++)
      digest.push(means[near], weights[near]);
    const ranksBefore = this.lastRanks[first] + 1 - weights[first];
    return digest.percentile((rank - ranksBefore + 0.5) / digest.n);
  }
}
