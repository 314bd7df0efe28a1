// A search's stages often come back to a row, above all where numbers are whole. This spares the model those rows.
import type { Row } from "../models/rows.js";
import { mix32 } from "../stats/hash.js";
import type { Trial } from "./search.js";

const SLOTS = 512;
const cell = new Float64Array(1);
const halves = new Int32Array(cell.buffer);

/** The margins of rows lately scored, by a 53-bit hash of how they differ from the origin. */
export class Memo {
  private readonly keys = new Float64Array(SLOTS).fill(NaN);
  private readonly margins = new Float64Array(SLOTS);
  private readonly valid = new Uint8Array(SLOTS);

  constructor(private readonly origin: Row) {}

  keyOf(row: Row): number {
    let low = 0;
    let high = 0;
    for (let j = 0; j < row.length; j++) {
      if (row[j] === this.origin[j]) continue;
      cell[0] = row[j];
      low = stir(stir(stir(low, j + 1), halves[0]), halves[1]);
      high = stir(stir(stir(high, halves[1]), ~j), halves[0]);
    }
    return (high >>> 11) * 2 ** 32 + (low >>> 0);
  }

  recall(key: number, row: Row): Trial | null {
    const slot = key & (SLOTS - 1);
    return this.keys[slot] === key ? { row, margin: this.margins[slot], valid: this.valid[slot] === 1 } : null;
  }

  keep(key: number, { margin, valid }: Trial): void {
    const slot = key & (SLOTS - 1);
    this.keys[slot] = key;
    this.margins[slot] = margin;
    this.valid[slot] = Number(valid);
  }
}

const stir = (hash: number, word: number): number => mix32(hash ^ word) | 0;
