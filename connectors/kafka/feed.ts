import type { Logger } from "../../src/logger.js";
import { type Gap, NotYet, type Sink } from "../../src/pipeline/source.js";
import { Backlogs } from "./backlogs.js";
import type { Slice } from "./slices.js";

const topicPrefix = (topic: string): string => `kafka:${topic}:`;

export const partitionName = (topic: string, partition: number): string => `${topicPrefix(topic)}${partition}`;

/** The sink's side of a run, which outlives any one connection: where each partition stands, and what is pushed. */
export class Feed {
  readonly backlogs: Backlogs;
  /** Settles with the last push. Once it rejects, the run is over. */
  lastPush: Promise<void> = Promise.resolve();
  sinkFailed = false;
  /** Starting points, each in the place of one offset of the state. Once that moves, as by another replica, it is void. */
  private readonly starts = new Map<string, { readonly offset: number; readonly insteadOf: string | undefined }>();
  /** With the offsets that the state had for each when it was found absent. */
  private readonly absentTopics = new Map<string, ReadonlyMap<string, string | undefined>>();
  /** What lies before each starting point, for the state to count. */
  private readonly gaps = new Map<string, Gap>();
  /** The id of the topic that each partition's position is in. */
  private readonly logIds = new Map<string, string>();
  /** Since when each partition's next messages have been impossible to decode. */
  private readonly blockedAt = new Map<string, number>();

  constructor(
    private readonly sink: Sink,
    private readonly logger: Logger,
  ) {
    this.backlogs = new Backlogs(sink);
  }

  get keepsLogIds(): boolean {
    return this.sink.logId !== undefined;
  }

  /** When the partition that has been stuck the longest got stuck; Infinity if none is. */
  get blockedSince(): number {
    return Math.min(...this.blockedAt.values());
  }

  /** The offset to read next. The group's commits play no part. */
  position(partition: string): number {
    return this.startOf(partition) ?? Number(this.sink.nextOffset(partition) ?? 0);
  }

  durableOffset(partition: string): string | undefined {
    return this.sink.durableOffset(partition);
  }

  /** Until a broker says more, each topic has partition 0 and those after it that the state knows. */
  expect(topics: readonly string[]): void {
    this.backlogs.assign(topics.flatMap((topic) => this.knownPartitions(topic)));
  }

  assign(partitions: readonly string[]): void {
    for (const held of [this.logIds, this.blockedAt])
      for (const partition of held.keys()) if (!partitions.includes(partition)) held.delete(partition);
    this.backlogs.assign(partitions);
    this.sink.assigned?.(partitions);
  }

  /** The stay in the group is over, and its partitions may be another's. */
  leave(): void {
    this.sink.assigned?.([]);
  }

  startIfUnseen(partition: string, offset: number): void {
    if (!this.isSeen(partition) && this.startOf(partition) === undefined) this.startAt(partition, offset);
  }

  topicAbsent(topic: string): void {
    const offsets = this.knownPartitions(topic).map(
      (partition) => [partition, this.sink.nextOffset(partition)] as const,
    );
    this.absentTopics.set(topic, new Map(offsets));
    this.backlogs.release((partition) => partition.startsWith(topicPrefix(topic)));
  }

  /** A topic that was absent is a new one, whatever offsets the state holds under its name. */
  topicPresent(topic: string, partitions: readonly number[]): void {
    const former = this.absentTopics.get(topic);
    if (former === undefined) return;
    this.absentTopics.delete(topic);
    for (const partition of partitions.map((id) => partitionName(topic, id))) {
      // Another replica has met the new topic first.
      if (this.sink.nextOffset(partition) !== former.get(partition)) continue;
      if (this.position(partition) > 0) this.relocate(partition, 0);
      else this.startAt(partition, 0);
    }
  }

  isOfAnotherLog(partition: string, logId: string | undefined): boolean {
    const saved = this.sink.logId?.(partition);
    return saved !== undefined && logId !== undefined && saved !== logId;
  }

  /** Goes back to the beginning, and returns true, if the state's offset is in an earlier topic of the same name. */
  identify(partition: string, logId: string | undefined): boolean {
    if (logId !== undefined) this.logIds.set(partition, logId);
    const isNew = this.isOfAnotherLog(partition, logId);
    if (isNew) this.relocate(partition, 0);
    return isNew;
  }

  /** Goes to the partition's first offset, because its position no longer exists. */
  relocate(partition: string, firstOffset: number): void {
    const expected = this.position(partition);
    this.startAt(partition, firstOffset);
    const fields = { partition, expected, resumedAt: firstOffset };
    const span = { from: expected, to: firstOffset };
    if (expected > firstOffset) {
      this.gaps.set(partition, { cause: "recreated", ...span });
      this.logger.warn(fields, "The Kafka topic was recreated or truncated. Reading the partition from its beginning.");
    } else if (expected < firstOffset && this.isSeen(partition)) {
      this.gaps.set(partition, { cause: "retention", ...span });
      this.logger.warn(
        { ...fields, lost: firstOffset - expected },
        "Kafka deleted messages before they were read. Going on after the gap; consider a longer retention.",
      );
    }
  }

  /** Saves a starting point at once, so that a restart neither picks another nor reports the same gap again. */
  async saveStart(partition: string): Promise<void> {
    const nextOffset = this.startOf(partition);
    if (nextOffset !== undefined) await this.push(partition, { messages: [], nextOffset });
  }

  /** False when the messages cannot be decoded yet. They are to be fetched again, from {@link position}. */
  async push(partition: string, slice: Slice, from?: { topic: string; offset: number }): Promise<boolean> {
    let taken = true;
    this.lastPush = this.lastPush.then(async () => {
      const fromOffset = from && String(from.offset);
      const gap = this.startOf(partition) === undefined ? undefined : this.gaps.get(partition);
      const logId = this.logIds.get(partition);
      const placed = { partition, topic: from?.topic, fromOffset, nextOffset: String(slice.nextOffset), gap, logId };
      if ("messages" in slice) {
        await this.sink.push({ ...placed, messages: slice.messages }).catch((error: unknown) => {
          if (!(error instanceof NotYet)) throw error;
          taken = false;
        });
      } else {
        const { rejections } = slice;
        this.logger.warn({ partition, rejected: rejections.length }, rejections[0].detail);
        await this.sink.push({ ...placed, decoded: { batches: [], updates: [], labels: [], rejections } });
      }
      // A replica's reader may yet fall back to an unseen partition. An offset that is given up could come round again.
      if (this.starts.get(partition)?.insteadOf !== undefined) this.starts.delete(partition);
      this.gaps.delete(partition);
      if (taken) this.blockedAt.delete(partition);
      else if (!this.blockedAt.has(partition)) this.blockedAt.set(partition, performance.now());
    });
    this.lastPush.catch(() => (this.sinkFailed = true));
    await this.lastPush;
    return taken;
  }

  private startAt(partition: string, offset: number): void {
    this.starts.set(partition, { offset, insteadOf: this.sink.nextOffset(partition) });
  }

  private startOf(partition: string): number | undefined {
    const start = this.starts.get(partition);
    return start?.insteadOf === this.sink.nextOffset(partition) ? start?.offset : undefined;
  }

  private knownPartitions(topic: string): string[] {
    const names = [partitionName(topic, 0)];
    while (this.isSeen(partitionName(topic, names.length))) names.push(partitionName(topic, names.length));
    return names;
  }

  private isSeen(partition: string): boolean {
    return this.sink.nextOffset(partition) !== undefined;
  }
}
