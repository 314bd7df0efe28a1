import type { Sketch } from "./sketch.js";

/** Exact counts on fixed bins. Its input is each row's bin index; NaN is no bin. */
export class BinCounts implements Sketch<ArrayLike<number>, Float64Array> {
  readonly counts: Float64Array;

  constructor(bins: number) {
    this.counts = new Float64Array(bins);
  }

  static fromState(state: Float64Array): BinCounts {
    const sketch = new BinCounts(state.length);
    sketch.counts.set(state);
    return sketch;
  }

  add(bins: ArrayLike<number>): void {
    for (let row = 0; row < bins.length; row++) if (bins[row] >= 0) this.counts[bins[row]]++;
  }

  /** The same as {@link add} for numeric bins, without a search per value. Bin i is (edges[i − 1], edges[i]]. */
  addSorted(values: Float64Array, edges: readonly number[]): void {
    let next = 0;
    for (let bin = 0; bin < edges.length; bin++) {
      const start = next;
      while (next < values.length && values[next] <= edges[bin]) next++;
      this.counts[bin] += next - start;
    }
    this.counts[edges.length] += values.length - next;
  }

  merge(other: BinCounts): void {
    if (other.counts.length !== this.counts.length) {
      throw new RangeError(`Cannot merge ${other.counts.length} bins into ${this.counts.length}.`);
    }
    other.counts.forEach((count, bin) => (this.counts[bin] += count));
  }

  toState(): Float64Array {
    return this.counts;
  }
}
