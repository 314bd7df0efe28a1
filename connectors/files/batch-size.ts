import { type Line, sizeOf } from "./lines.js";

export const BATCH_ROWS = 2048;
const BATCH_CHARACTERS = 8 * 1024 * 1024;

/** Says when a batch is full. It counts only content, so batches never depend on how the bytes arrived. */
export class BatchSize {
  rows = 0;
  private characters = 0;

  add(characters: number): void {
    this.rows++;
    this.characters += characters;
  }

  get isFull(): boolean {
    return this.rows >= BATCH_ROWS || this.characters >= BATCH_CHARACTERS;
  }
}

/** Collects one batch's worth of lines from the start of a file. Its format and conventions are judged on these. */
export class Sample {
  readonly lines: Line[] = [];
  private readonly size = new BatchSize();

  /** Returns true once it is full. */
  add(lines: readonly Line[]): boolean {
    for (const line of lines) {
      if (this.size.isFull) break;
      this.lines.push(line);
      this.size.add(sizeOf(line));
    }
    return this.size.isFull;
  }
}
