import { type ColumnBatch, concatBatches, rowRange, selectRows } from "../events/column-batch.js";
import { ReferenceCollector, type ReferenceRows } from "../profile/reference-rows.js";
import { type ModelSettings, warmUpEvents } from "../settings/model-settings.js";
import { ColumnGate } from "../windows/column-gate.js";

/** One model's rows from one source batch: a column batch per version. */
export interface Arrival {
  readonly partition: string;
  readonly batches: readonly ColumnBatch[];
}

export type WarmUpState = readonly Arrival[];

/** How many more rows are held while a partition is waited for. */
const MOST_EXTRA_ROWS = 50_000;
const LEAST_HALVED_ROWS = 200;

/** Holds a model's first events until they can be its reference. They then go through the windows like any others. */
export class WarmUp {
  readonly arrivals: Arrival[] = [];
  count = 0;
  private readonly gate = ColumnGate.open();

  constructor(state: WarmUpState = []) {
    for (const arrival of state) this.add(arrival);
  }

  add({ partition, batches }: Arrival): void {
    const admitted = batches.map((batch) => this.gate.admit(batch));
    this.count += admitted.reduce((total, batch) => total + batch.length, 0);
    const last = this.arrivals.at(-1);
    const continues =
      last?.partition === partition &&
      last.batches.length === 1 &&
      admitted.length === 1 &&
      last.batches[0].version === admitted[0].version;
    // Events that come one at a time are joined, or each would be stored with its own set of columns.
    if (continues && last.batches[0].length < 256)
      this.arrivals[this.arrivals.length - 1] = { partition, batches: [concatBatches([...last.batches, ...admitted])] };
    else this.arrivals.push({ partition, batches: admitted });
  }

  /**
   * The rows that become the reference; null while it is too soon. `unread` gives the partitions with a backlog and
   * the event time each has reached, and is null once the input has ended.
   */
  reference(
    settings: ModelSettings,
    unread: ReadonlyMap<string, number> | null,
    isReplay: boolean,
  ): ReferenceRows | null {
    const needed = warmUpEvents(settings);
    const { window } = settings;
    if (unread === null && this.count < needed) {
      // A short file compared with the whole of itself could show no change.
      const halves = window.by === "count" && this.count >= Math.max(LEAST_HALVED_ROWS, 2 * window.events);
      return this.earliest(halves ? Math.floor(this.count / 2) : needed, new Map(), Infinity);
    }
    // A file's rows may be in any order, so its earliest are known only once it has been read.
    const unordered = isReplay && window.by === "time" && settings.lateness === undefined;
    if (unread !== null && this.count < needed + (unordered ? MOST_EXTRA_ROWS : 0)) return null;
    return this.earliest(needed, unread ?? new Map(), unordered ? Infinity : needed);
  }

  /** The same rows however they were batched, and whichever partition was read first. */
  private earliest(events: number, unread: ReadonlyMap<string, number>, perPartition: number): ReferenceRows | null {
    const taken = new Map<string, number>();
    const pieces: ColumnBatch[] = [];
    for (const { partition, batches } of this.arrivals) {
      const wanted = perPartition - (taken.get(partition) ?? 0);
      if (wanted === 0) continue;
      const all = concatBatches(batches);
      const rows = rowRange(0, all.length)
        .sort((a, b) => all.positions[a] - all.positions[b])
        .subarray(0, Math.min(wanted, all.length));
      pieces.push(selectRows(all, rows));
      taken.set(partition, (taken.get(partition) ?? 0) + rows.length);
    }
    if (pieces.length === 0) return null;
    const candidates = concatBatches(pieces);
    const { times } = candidates;
    const earliest = rowRange(0, candidates.length)
      .sort((a, b) => times[a] - times[b] || a - b)
      .subarray(0, events);
    const lastMs = times[earliest[earliest.length - 1]];
    const mayHoldEarlier = ([partition, reachedMs]: readonly [string, number]): boolean =>
      taken.get(partition) !== events && reachedMs < lastMs;
    if (this.count < events + MOST_EXTRA_ROWS && [...unread].some(mayHoldEarlier)) return null;
    const collector = new ReferenceCollector();
    collector.add(selectRows(candidates, earliest));
    return collector.finish("first events");
  }
}
