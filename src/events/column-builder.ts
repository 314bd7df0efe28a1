import { type MissingValues, readCell } from "./cell-text.js";
import { type Column, NOT_TEXT } from "./column.js";

/** Growing sixteenfold, it then reaches the 2,048 rows of a full slice in two steps. */
const FIRST_CAPACITY = 8;

/** Fills one {@link Column}. Rows that are never set are missing. */
export class ColumnBuilder {
  private numbers = new Float64Array(FIRST_CAPACITY).fill(NaN);
  private codes: Int32Array | null = null;
  private readonly texts: string[] = [];
  /** Holds raw spellings as well as trimmed ones, so that a repeated category is read once. */
  private readonly codeOfText = new Map<string, number>();

  constructor(private readonly missing: MissingValues) {}

  setNumber(row: number, value: number): void {
    if (row >= this.numbers.length) this.grow(row);
    this.numbers[row] = value;
  }

  /** Reads `raw` as {@link readCell} does, so "41" is a number and "NA" is missing. */
  setText(row: number, raw: string): void {
    let code = this.codeOfText.get(raw);
    if (code === undefined) {
      const cell = readCell(raw, this.missing);
      if (cell === null) return;
      if (typeof cell === "number") return this.setNumber(row, cell);
      code = this.codeOfText.get(cell) ?? this.texts.push(cell) - 1;
      this.codeOfText.set(cell, code).set(raw, code);
    }
    if (row >= this.numbers.length) this.grow(row);
    this.codes ??= new Int32Array(this.numbers.length).fill(NOT_TEXT);
    this.codes[row] = code;
  }

  set(row: number, value: number | string | boolean | null | undefined): void {
    if (typeof value === "number") this.setNumber(row, value);
    else if (typeof value === "string") this.setText(row, value);
    else if (typeof value === "boolean") this.setText(row, value ? "true" : "false");
  }

  /** Hands its arrays over; the builder must not be used afterwards. */
  build(length: number): Column {
    if (length > this.numbers.length) this.grow(length - 1);
    const numbers = this.numbers.subarray(0, length);
    for (const sentinel of this.missing.numbers) {
      for (let row = 0; row < length; row++) if (numbers[row] === sentinel) numbers[row] = NaN;
    }
    return { numbers, codes: this.codes?.subarray(0, length) ?? null, texts: this.texts };
  }

  private grow(row: number): void {
    const filled = this.numbers.length;
    const capacity = Math.max(row + 1, Math.min(filled * 16, filled + 4096), filled * 2);
    const numbers = new Float64Array(capacity).fill(NaN, filled);
    numbers.set(this.numbers);
    this.numbers = numbers;
    if (this.codes === null) return;
    const codes = new Int32Array(capacity).fill(NOT_TEXT, filled);
    codes.set(this.codes);
    this.codes = codes;
  }
}
