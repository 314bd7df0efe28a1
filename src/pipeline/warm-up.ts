import { type ColumnBatch, concatBatches, rowRange, selectRows } from "../events/column-batch.js";
import { ReferenceCollector, type ReferenceRows } from "../profile/reference-rows.js";
import { ColumnGate } from "../windows/column-gate.js";

/** One model's rows from one source batch: a column batch per version. */
export interface Arrival {
  readonly partition: string;
  readonly batches: readonly ColumnBatch[];
}

export type WarmUpState = readonly Arrival[];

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

  /** Exactly the first `events`, however they were batched. Null when there are none. */
  firstEvents(events: number): ReferenceRows | null {
    const collector = new ReferenceCollector();
    let wanted = events;
    for (const { batches } of this.arrivals) {
      if (wanted === 0) break;
      const all = concatBatches(batches);
      const rows = rowRange(0, all.length)
        .sort((a, b) => all.positions[a] - all.positions[b])
        .subarray(0, wanted);
      collector.add(withoutEmptyColumns(selectRows(all, rows), all));
      wanted -= rows.length;
    }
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
