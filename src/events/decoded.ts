import type { Half } from "./calls/half.js";
import type { ColumnBatch } from "./column-batch.js";

/** A closed set, because it is a metric label. */
export type RejectionReason =
  "malformed" | "invalid" | "oversized" | "late" | "future" | "limit" | "unpaired" | "duplicate";

/** A message that was counted, set aside and skipped. */
export interface Rejection {
  readonly reason: RejectionReason;
  /** The cause and the way out. It names fields but never quotes a feature's value, so it may be logged. */
  readonly detail: string;
  /** The Kafka offset or file line. */
  readonly position: number;
  /** The message itself, or its beginning. It goes to the dead-letter table only. */
  readonly payload: string;
}

export interface ModelUpdate {
  readonly model: string;
  readonly version: string;
  readonly uri: string;
  readonly position: number;
}

export interface LateLabel {
  readonly model: string;
  readonly id: string;
  readonly label: number | string;
  readonly position: number;
}

/** What a run of messages or table rows turned out to be. Each is in exactly one list. */
export interface Decoded {
  readonly batches: readonly ColumnBatch[];
  readonly updates: readonly ModelUpdate[];
  readonly labels: readonly LateLabel[];
  readonly rejections: readonly Rejection[];
  /** Requests and responses that become rows once the engine has paired them. */
  readonly halves?: readonly Half[];
}
