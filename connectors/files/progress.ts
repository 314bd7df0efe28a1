import { channel } from "node:diagnostics_channel";

/** How far the reading of one file has come. */
export interface Reading {
  readonly name: string;
  /** Null for a pipe, whose length is unknown. */
  readonly fraction: number | null;
  readonly bytes: number;
}

const readings = channel("plumbline:file-reading");

/** Hears of every file that this process reads, however deep in a command. Returns the way to stop. */
export function watchReadings(listener: (reading: Reading) => void): () => void {
  const hear = (reading: unknown): void => listener(reading as Reading);
  readings.subscribe(hear);
  return () => void readings.unsubscribe(hear);
}

/** One rising fraction for a file that may be gone through more than once. */
export class Progress {
  private done = 0;
  private stage = { from: 0, to: 1 };

  /** Without a name, it is no reading of its own, and only `onProgress` hears of it. */
  constructor(
    private readonly name: string | null = null,
    private readonly onProgress?: (fraction: number) => void,
  ) {}

  /** Begins a pass over the file that takes this share of the work left. */
  beginPass(share: number): void {
    this.stage = { from: this.done, to: this.done + share * (1 - this.done) };
  }

  report(bytes: number, total: number | null): void {
    if (total === null) return this.publish(null, bytes);
    if (bytes >= total) return;
    const { from, to } = this.stage;
    this.done = Math.max(this.done, from + ((to - from) * bytes) / total);
    this.onProgress?.(this.done);
    this.publish(this.done, bytes);
  }

  finish(): void {
    this.onProgress?.(1);
  }

  private publish(fraction: number | null, bytes: number): void {
    if (this.name !== null) readings.publish({ name: this.name, fraction, bytes } satisfies Reading);
  }
}
