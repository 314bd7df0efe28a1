import { byCountThenName, MAX_LEVELS } from "../profile/schema.js";
import type { Sketch } from "./sketch.js";

export interface CategoryCountsState {
  readonly counts: readonly (readonly [string, number])[];
  readonly overflow: number;
}

/** Counts by name. Exact up to {@link MAX_LEVELS} names; past that the rarest fold into `overflow`, so totals hold. */
export class CategoryCounts implements Sketch<Iterable<readonly [string, number]>, CategoryCountsState> {
  private counts = new Map<string, number>();
  overflow = 0;

  static fromState(state: CategoryCountsState): CategoryCounts {
    const sketch = new CategoryCounts();
    sketch.add(state.counts);
    sketch.overflow = state.overflow;
    return sketch;
  }

  add(counts: Iterable<readonly [string, number]>): void {
    for (const [name, count] of counts) this.counts.set(name, (this.counts.get(name) ?? 0) + count);
    if (this.counts.size <= MAX_LEVELS) return;
    const ranked = this.ranked();
    for (const [, count] of ranked.splice(MAX_LEVELS)) this.overflow += count;
    this.counts = new Map(ranked);
  }

  merge(other: CategoryCounts): void {
    this.add(other.counts);
    this.overflow += other.overflow;
  }

  /** Most frequent first. */
  ranked(): [string, number][] {
    return [...this.counts].sort(byCountThenName);
  }

  toState(): CategoryCountsState {
    return { counts: this.ranked(), overflow: this.overflow };
  }
}
