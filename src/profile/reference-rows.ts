import { type ColumnBatch, concatBatches, rowRange, selectRows } from "../events/column-batch.js";
import { MOST_REFERENCE_ROWS } from "../settings/model-settings.js";

/** The rows that a profile is learned from. They are stored, so that it can be learned again under new settings. */
export interface ReferenceRows {
  readonly origin: "file" | "first events" | "chosen period";
  /** In time order when every row has a time, and otherwise in the order they came. */
  readonly rows: ColumnBatch;
  /** How many rows of the source each one stands for. */
  readonly thinning: number;
}

const MOST_CELLS = 8_000_000;

/** Gathers reference rows in bounded memory: past the cap, a uniform sample that keeps their order. */
export class ReferenceCollector {
  private batches: ColumnBatch[] = [];
  private held = 0;
  private seen = 0;
  private cutoff = Infinity;

  /** Pass `standsFor` when the batch is itself a smallest-key sample of that many rows. */
  add(batch: ColumnBatch, standsFor: number = batch.length): void {
    this.seen += standsFor;
    if (standsFor > batch.length) this.cutAt(batch.sampleKeys.reduce((a, b) => Math.max(a, b)));
    this.keep(batch);
    const most = Math.min(MOST_REFERENCE_ROWS, Math.floor(MOST_CELLS / Math.max(1, batch.features.size)));
    if (this.held <= most) return;
    const keys = concatBatches(this.batches).sampleKeys.toSorted();
    // The slack spares a copy of everything at each later batch.
    const kept = Math.floor(0.8 * most);
    // Rows that share one id share one key, and only their number can be cut.
    if (keys[kept] === keys[most]) this.truncate(kept);
    else this.cutAt(keys[kept]);
  }

  /** Null when there were no rows. */
  finish(origin: ReferenceRows["origin"]): ReferenceRows | null {
    if (this.held === 0) return null;
    const all = concatBatches(this.batches);
    const order = rowRange(0, all.length);
    const { times, positions } = all;
    if (times.every(Number.isFinite)) order.sort((a, b) => times[a] - times[b] || positions[a] - positions[b]);
    return { origin, rows: selectRows(all, order), thinning: this.seen / this.held };
  }

  private keep(batch: ColumnBatch): void {
    const rows = rowRange(0, batch.length).filter((row) => batch.sampleKeys[row] <= this.cutoff);
    if (rows.length > 0) this.batches.push(rows.length === batch.length ? batch : selectRows(batch, rows));
    this.held += rows.length;
  }

  private cutAt(key: number): void {
    if (key >= this.cutoff) return;
    this.cutoff = key;
    this.held = 0;
    for (const batch of this.batches.splice(0)) this.keep(batch);
  }

  private truncate(rows: number): void {
    this.batches = [selectRows(concatBatches(this.batches), rowRange(0, rows))];
    this.held = rows;
  }
}
