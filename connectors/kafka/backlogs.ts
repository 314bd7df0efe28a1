import type { Sink } from "../../src/pipeline/source.js";

/** What the sink has been told of the partitions that this agent is to read. */
export class Backlogs {
  private readonly counts = new Map<string, number>();

  constructor(private readonly sink: Sink) {}

  /** Whether every partition has been heard from since the last assignment or failure. */
  get allKnown(): boolean {
    return [...this.counts.values()].every(Number.isFinite);
  }

  has(partition: string): boolean {
    return this.counts.has(partition);
  }

  isKnown(partition: string): boolean {
    return Number.isFinite(this.counts.get(partition));
  }

  /** The new partitions are marked before the old are let go, so that there is no moment when all look caught up. */
  assign(partitions: readonly string[]): void {
    for (const partition of partitions) this.tell(partition, Infinity);
    const kept = new Set(partitions);
    this.release((partition) => !kept.has(partition));
  }

  release(isGone: (partition: string) => boolean): void {
    for (const partition of [...this.counts.keys()].filter(isGone)) {
      this.tell(partition, 0);
      this.counts.delete(partition);
    }
  }

  update(partition: string, messages: number): void {
    if (this.has(partition)) this.tell(partition, messages);
  }

  forget(): void {
    for (const partition of this.counts.keys()) this.tell(partition, Infinity);
  }

  private tell(partition: string, messages: number): void {
    if (this.counts.get(partition) === messages) return;
    this.counts.set(partition, messages);
    this.sink.setBacklog(partition, messages);
  }
}
