import { type ColumnBatch, concatBatches, rowRange, selectRows } from "../events/column-batch.js";
import { ReferenceCollector, type ReferenceRows } from "../profile/reference-rows.js";
import { ColumnGate } from "../windows/column-gate.js";

/** One model's rows from one source batch: a column batch per version. */
export interface Arrival {
  readonly partition: string;
  readonly batches: readonly ColumnBatch[];
}

export type WarmUpState = readonly Arrival[];

/** How many more rows are held while a partition is waited for. */
const MOST_EXTRA_ROWS = 100_000;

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
   * Exactly the earliest `events`, however they were batched and whichever partition was read first. Null when there
   * are none, or while one of the `unread` partitions, given with the event time each has reached, may hold earlier ones.
   */
  firstEvents(events: number, unread: ReadonlyMap<string, number>): ReferenceRows | null {
    const taken = new Map<string, number>();
    const pieces: ColumnBatch[] = [];
    for (const { partition, batches } of this.arrivals) {
      const wanted = events - (taken.get(partition) ?? 0);
      if (wanted === 0) continue;
      const all = concatBatches(batches);
      const rows = rowRange(0, all.length)
        .sort((a, b) => all.positions[a] - all.positions[b])
        .subarray(0, wanted);
      pieces.push(withoutEmptyColumns(selectRows(all, rows), all));
      taken.set(partition, events - wanted + rows.length);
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

/** Drops the columns that only rows past the cut brought. A column that is empty throughout stays. */
function withoutEmptyColumns(rows: ColumnBatch, whole: ColumnBatch): ColumnBatch {
  const isEmpty = (batch: ColumnBatch, name: string): boolean => {
    const column = batch.features.get(name);
    return column?.codes === null && column.numbers.every(Number.isNaN);
  };
  return {
    ...rows,
    features: new Map([...rows.features].filter(([name]) => !isEmpty(rows, name) || isEmpty(whole, name))),
  };
}
