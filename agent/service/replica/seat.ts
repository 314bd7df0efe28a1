// The merger is whichever replica Kafka gives the one partition of deltas to.
import { setTimeout as sleep } from "node:timers/promises";
import { Unpacker } from "../../../connectors/kafka/replicas/parcels.js";
import type { ToMerger } from "../../../connectors/kafka/replicas/post.js";
import { TermOver } from "../../../connectors/kafka/replicas/state-writer.js";
import { isOnlyPartition } from "../../../connectors/kafka/replicas/topics.js";
import { messageOf } from "../../../src/errors.js";
import type { Receipt, Sink, SourceBatch } from "../../../src/pipeline/source.js";
import { Closers } from "../lifetime.js";
import type { Member } from "./group.js";
import { openTerm, type Term } from "./term.js";

const WAIT_MS = 50;
/** Long enough for a replica that was shut out to hear from the group that the seat is no longer its own. */
const RETRY_MS = 2000;

export class Seat implements Sink {
  private term: Term | null = null;
  /** Null while the seat is another's. */
  private tenure: AbortController | null = null;
  /** Where the topic ended when last asked, and where it did as the term began. */
  private end = Infinity;
  private endAtStart = Infinity;
  private unpacker = new Unpacker<ToMerger>();

  constructor(private readonly member: Member) {}

  assigned(partitions: readonly string[]): void {
    if (partitions.length === 0) this.tenure?.abort();
    this.tenure = partitions.length === 0 ? null : (this.tenure ?? new AbortController());
  }

  /** Serves a term whenever the seat is this replica's. */
  async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const stop = this.tenure && AbortSignal.any([signal, this.tenure.signal]);
      const failed = stop !== null && !(await this.serve(stop));
      await sleep(failed ? RETRY_MS : WAIT_MS, undefined, { signal }).catch(() => {});
    }
  }

  async push(batch: SourceBatch): Promise<Receipt> {
    const { term } = this;
    // What is left untaken is fetched again.
    if (term === null || (batch.fromOffset ?? this.position) !== this.position) await sleep(WAIT_MS);
    // A failure of the pipeline ends the term, and is reported there.
    else await this.merge(term, batch).catch(() => sleep(WAIT_MS));
    return { accepted: 0, rejections: [] };
  }

  nextOffset(partition: string): string | undefined {
    return isOnlyPartition(partition) ? this.position : undefined;
  }

  private get position(): string {
    return (this.term ? this.term.merger.deltasOffset : this.durableOffset()) ?? "0";
  }

  durableOffset(): string | undefined {
    return this.member.follower.commit?.directions.deltasOffset ?? undefined;
  }

  setBacklog(_partition: string, messages: number): void {
    this.end = Number(this.position) + messages;
    this.endAtStart = Math.min(this.endAtStart, this.end);
  }

  private async merge({ monitoring: { pipeline }, merger, remoteAudits }: Term, batch: SourceBatch): Promise<void> {
    let rewound = false;
    for (const { value, offset } of "messages" in batch ? batch.messages : []) {
      const parcel = Buffer.isBuffer(value) ? this.unpack(value) : undefined;
      if (parcel === undefined) continue;
      if ("result" in parcel) remoteAudits?.take(parcel.result);
      await pipeline.inTurn(() => {
        for (const delta of "deltas" in parcel ? parcel.deltas : []) {
          // A delta from before the term may be hours old. Its rows count, but not its word that nothing more waits.
          const backlog = Number(offset) < this.endAtStart ? Infinity : delta.backlog;
          const outcome = merger.take({ ...delta, backlog }, performance.now());
          rewound ||= outcome === "rewound";
          if (typeof outcome !== "string") for (const rejection of outcome) pipeline.rejections.next(rejection);
        }
        merger.deltasOffset = String(Number(offset) + 1);
      });
    }
    merger.deltasOffset = batch.nextOffset ?? merger.deltasOffset;
    if (rewound) await pipeline.transact(() => {});
  }

  /** A delta that is passed over is only read again. */
  private unpack(part: Buffer): ToMerger | undefined {
    try {
      return this.unpacker.add(part)?.value;
    } catch (error) {
      this.member.shared.logger.warn({ error: messageOf(error) }, "A record in the topic of deltas cannot be read.");
      return undefined;
    }
  }

  /** False when the term ended in a failure that another may not meet. */
  private async serve(signal: AbortSignal): Promise<boolean> {
    const { shared } = this.member;
    const closers = new Closers();
    const work = async (): Promise<void> => {
      const settings = shared.config;
      const term = await openTerm(this.member, closers, signal);
      const { monitoring } = term;
      closers.add(() => ([this.term, shared.monitoring] = [null, null]));
      [this.term, shared.monitoring, this.unpacker] = [term, monitoring, new Unpacker()];
      this.endAtStart = this.end;
      if (shared.config !== settings) await monitoring.apply(shared.config);
      shared.logger.info({}, "This replica is now the merger.");
      await term.run(signal);
    };
    try {
      await closers.after(work());
      return true;
    } catch (error) {
      if (!(error instanceof TermOver) && !(signal.aborted && (error as Error).name === "AbortError")) throw error;
      const cause = [error, (error as Error).cause].filter(Boolean).map(messageOf).join(" ");
      if (!signal.aborted) shared.logger.warn({ cause }, "This replica is not merging. Nothing is lost by it.");
      return false;
    }
  }
}
