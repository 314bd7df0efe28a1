// Recognises an event that a producer has sent twice.
import { type ColumnBatch, LABEL, rowRange, selectRows } from "../events/column-batch.js";
import type { Rejection } from "../events/decoded.js";
import { hashText, mix32 } from "../stats/hash.js";
import { isSummarised } from "../windows/summarised-batch.js";
import { rejectRows } from "./reject-rows.js";

const NO_ID = 0;
/** Keeps its slot, so that a search goes on past it. */
const FORGOTTEN = -1;
const REPEATED =
  "An event with this id and these values was counted moments ago. If it is no retry, give each prediction its own id.";

/**
 * 53 bits of each row's model, version, id and numbers; 0 for a row without an id. The numbers count so that an id
 * which names a customer, not a prediction, loses no event that differs. The time does not, since a retry may be
 * stamped anew. Stored fingerprints depend on this function, so it must never change.
 */
export function fingerprintsOf(batch: ColumnBatch): Float64Array {
  if (isSummarised(batch)) return batch.summarised.fingerprints;
  const { ids, length } = batch;
  const fingerprints = new Float64Array(length);
  if (ids.every((id) => id === null)) return fingerprints;
  const content = new Int32Array(length).fill(hashText(`${batch.model}\0${batch.version}`));
  for (const [name, { numbers }] of [...batch.features, ...[...batch.outputs].filter(([name]) => name !== LABEL)]) {
    const words = new Int32Array(numbers.buffer, numbers.byteOffset, 2 * length);
    const salt = hashText(name);
    // A sum, so that neither the order of columns nor a column that only other rows have makes a difference.
    for (let row = 0; row < length; row++)
      if (!Number.isNaN(numbers[row]))
        content[row] += mix32(salt ^ words[2 * row] ^ Math.imul(words[2 * row + 1], 0x9e3779b1));
  }
  ids.forEach((id, row) => {
    if (id === null) return;
    let second = content[row];
    for (let i = 0; i < id.length; i++) second = Math.imul(second ^ id.charCodeAt(i), 0x5bd1e995) ^ (second >>> 15);
    // The sample key is the id's own hash.
    fingerprints[row] = (mix32(second) >>> 11) * 2 ** 32 + (mix32(batch.sampleKeys[row] ^ content[row]) || 1);
  });
  return fingerprints;
}

export interface Sifted {
  readonly fresh: readonly ColumnBatch[];
  readonly repeats: readonly Rejection[];
  /** Forgets the rows that were refused after all, so that they may be sent again, and gives the others' fingerprints. */
  readonly keep: (refused: readonly Rejection[]) => Float64Array[];
}

/** Remembers at least the latest `capacity` events and at most twice as many, in two tables that take turns. */
export class RecentEvents {
  private newer: Float64Array;
  private older: Float64Array;
  private held = 0;

  constructor(private readonly capacity: number) {
    const slots = 2 ** Math.ceil(Math.log2(2 * capacity + 1));
    [this.newer, this.older] = [new Float64Array(slots), new Float64Array(slots)];
  }

  has(fingerprint: number): boolean {
    if (fingerprint === NO_ID) return false;
    const { newer, older } = this;
    return newer[slotOf(newer, fingerprint)] === fingerprint || older[slotOf(older, fingerprint)] === fingerprint;
  }

  add(fingerprint: number): void {
    if (fingerprint === NO_ID || this.capacity === 0) return;
    if (this.held === this.capacity) [this.newer, this.older, this.held] = [this.older.fill(0), this.newer, 0];
    this.newer[slotOf(this.newer, fingerprint)] = fingerprint;
    this.held++;
  }

  /** Splits the rows into those that are new, which it remembers, and repeats. Summarised rows all count as new. */
  sift(batches: readonly ColumnBatch[]): Sifted {
    if (this.capacity === 0) return { fresh: batches, repeats: [], keep: () => [] };
    const repeats: Rejection[][] = [];
    const seen: { positions: Float64Array; fingerprints: Float64Array }[] = [];
    const fresh = batches.flatMap((batch) => {
      const fingerprints = fingerprintsOf(batch);
      const mayRepeat = !isSummarised(batch);
      const repeated: number[] = [];
      for (let row = 0; row < batch.length; row++) {
        if (!mayRepeat || !this.has(fingerprints[row])) this.add(fingerprints[row]);
        else {
          repeated.push(row);
          fingerprints[row] = NO_ID;
        }
      }
      seen.push({ positions: batch.positions, fingerprints });
      if (repeated.length === 0) return [batch];
      repeats.push(rejectRows(batch, repeated, "duplicate", REPEATED));
      const isRepeat = new Set(repeated);
      const others = rowRange(0, batch.length).filter((row) => !isRepeat.has(row));
      return others.length === 0 ? [] : [selectRows(batch, others)];
    });
    const keep = (refused: readonly Rejection[]): Float64Array[] => {
      const positions = new Set(refused.flatMap(({ reason, position }) => (reason === "duplicate" ? [] : position)));
      return seen.map((rows) => {
        if (positions.size === 0 && !rows.fingerprints.includes(NO_ID)) return rows.fingerprints;
        return rows.fingerprints.filter((fingerprint, row) => {
          if (fingerprint === NO_ID) return false;
          if (!positions.has(rows.positions[row])) return true;
          this.forget(fingerprint);
          return false;
        });
      });
    };
    return { fresh, repeats: repeats.flat(), keep };
  }

  private forget(fingerprint: number): void {
    for (const table of [this.newer, this.older]) {
      const slot = slotOf(table, fingerprint);
      if (table[slot] === fingerprint) table[slot] = FORGOTTEN;
    }
  }
}

/** Where the fingerprint is, or would go. A table is never more than half full. */
function slotOf(table: Float64Array, fingerprint: number): number {
  const mask = table.length - 1;
  let slot = fingerprint & mask;
  while (table[slot] !== fingerprint && table[slot] !== NO_ID) slot = (slot + 1) & mask;
  return slot;
}
