import type { Decoded, Rejection } from "../events/decoded.js";

/** By lower-case name, as Kafka spells them: HTTP's `ce-id` is `ce_id` here. */
export type MessageHeaders = Readonly<Partial<Record<string, Buffer | string>>>;

/** One undecoded message. */
export interface Message {
  /** Bytes or text. Null is a Kafka tombstone. */
  readonly value: Buffer | string | null;
  readonly key?: Buffer | string;
  readonly headers?: MessageHeaders;
  /** The Kafka offset or file line. */
  readonly offset: string | number;
  /** Epoch milliseconds, used when the event has no time of its own. */
  readonly timestamp?: string | number;
}

/** A jump in a partition, from the offset that was to be read to the one that reading went on at. */
export interface Gap {
  /** `retention`: the messages between were deleted unread. `recreated`: the log began again, or was cut back. */
  readonly cause: "retention" | "recreated";
  readonly from: number;
  readonly to: number;
}

interface Placed {
  /** An ordered log of messages: "kafka:TOPIC:3", "http" or "file". */
  readonly partition: string;
  /** The Kafka topic, which is all that marks some formats. */
  readonly topic?: string;
  /** Where the batch begins, for a sink whose position can move by itself. */
  readonly fromOffset?: string;
  /** Where to resume after this batch. It is saved with the state that the batch changed. */
  readonly nextOffset?: string;
  /** Tells the log that `nextOffset` is in from an earlier one of the same name. It is saved with it. */
  readonly logId?: string;
  /** What came before the batch. */
  readonly gap?: Gap;
}

/** How far a batch takes its partition. */
export type Step = Pick<Placed, "partition" | "nextOffset" | "logId" | "gap">;

/** Messages for the pipeline to decode, or rows that the source has already put in columns. */
export type SourceBatch = Placed & ({ readonly messages: readonly Message[] } | { readonly decoded: Decoded });

/** Messages cannot be decoded until something outside is back. The source offers them again from its next offset. */
export class NotYet extends Error {}

/** Reads messages that are not plain events. It keeps nothing that the result depends on, so it may run anywhere. */
export interface WireFormats {
  /** Fetches what the messages need, and gives the `read` of their DecodeOptions. Rejects with {@link NotYet}. */
  readerFor(messages: readonly Message[], topic?: string): Promise<(message: Message) => unknown>;
}

export interface Receipt {
  readonly accepted: number;
  readonly rejections: readonly Rejection[];
}

/** The pipeline, as a source sees it. */
export interface Sink {
  /**
   * Resolves once the batch is processed. Awaiting it before reading on is the back-pressure. After a rejection with
   * {@link NotYet} the sink is still sound, and may have taken the batch's beginning.
   */
  push(batch: SourceBatch): Promise<Receipt>;
  /** The first offset not yet processed, in this run or an earlier one. A source must resume exactly there. */
  nextOffset(partition: string): string | undefined;
  /** The `logId` that came with that offset. */
  logId?(partition: string): string | undefined;
  /** The first offset not yet in durable state. Only this may be acknowledged to a broker. */
  durableOffset(partition: string): string | undefined;
  /**
   * How many messages wait unread; Infinity while that is unknown, as before the first fetch or during an outage.
   * A partition with a backlog keeps time windows open, and one without is passed over once idle.
   */
  setBacklog(partition: string, messages: number): void;
  /** The partitions that a consumer group has just given to this source; none once it has left the group. */
  assigned?(partitions: readonly string[]): void;
}

export interface Source {
  /** Feeds `sink` until the input ends or `signal` aborts, and releases what it holds before it settles. */
  run(sink: Sink, signal: AbortSignal): Promise<void>;
}
