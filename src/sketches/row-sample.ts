import { type ColumnBatch, concatBatches, rowRange, selectRows } from "../events/column-batch.js";
import type { Sketch } from "./sketch.js";

export interface RowSampleState {
  readonly capacity: number;
  readonly rows: ColumnBatch | null;
}

/** A uniform sample that merges: the rows with the least sample keys, whatever order or parts they came in. */
export class RowSample implements Sketch<ColumnBatch, RowSampleState> {
  private batches: ColumnBatch[] = [];
  private held = 0;
  private settled = true;
  /** No row with a greater key can be in the sample. */
  private cutoff = Infinity;

  constructor(readonly capacity: number) {}

  static fromState(state: RowSampleState): RowSample {
    const sample = new RowSample(state.capacity);
    // A sample that was saved without its rows still has their columns.
    if (state.rows?.length === 0) sample.batches = [state.rows];
    else if (state.rows !== null) sample.add(state.rows);
    return sample;
  }

  add(batch: ColumnBatch): void {
    const kept = rowRange(0, batch.length).filter((row) => batch.sampleKeys[row] <= this.cutoff);
    if (kept.length === 0) return;
    this.batches.push(kept.length === batch.length ? batch : selectRows(batch, kept));
    this.held += kept.length;
    this.settled = false;
    if (this.held > 2 * this.capacity || this.batches.length > 256) this.rows();
  }

  merge(other: RowSample): void {
    if (other.capacity !== this.capacity) {
      throw new RangeError(`Cannot merge a sample of ${other.capacity} rows into one of ${this.capacity}.`);
    }
    for (const batch of other.batches) this.add(batch);
  }

  /** In ascending order of key, so that any prefix is a uniform sample too. Null when there are none. */
  rows(): ColumnBatch | null {
    if (!this.settled) {
      const all = concatBatches(this.batches);
      const { sampleKeys: keys, positions } = all;
      const order = rowRange(0, all.length).sort((a, b) => keys[a] - keys[b] || positions[a] - positions[b]);
      this.batches = [selectRows(all, order.subarray(0, this.capacity))];
      this.held = this.batches[0].length;
      if (this.held === this.capacity) this.cutoff = keys[order[this.capacity - 1]];
      this.settled = true;
    }
    return this.batches[0] ?? null;
  }

  toState(): RowSampleState {
    return { capacity: this.capacity, rows: this.rows() };
  }
}
