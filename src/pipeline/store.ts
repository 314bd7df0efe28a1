import type { Alert } from "../alerts/alert.js";
import type { AlertChange } from "../alerts/alert-book.js";
import type { Half } from "../events/calls/half.js";
import type { ColumnBatch } from "../events/column-batch.js";
import type { LateLabel, ModelUpdate, Rejection } from "../events/decoded.js";
import type { OutcomeProfile, OutcomeSummaryState } from "../outcomes/outcome-summary.js";
import type { Reference, ReferenceProfile } from "../profile/reference-profile.js";
import type { WindowSummaryState } from "../windows/window-summary.js";
import type { KeptReport, RollUpPart } from "./kept-report.js";
import type { ModelStreamState } from "./model-stream.js";
import type { ProgressState } from "./progress.js";

/**
 * The pipeline's memory. Every write belongs to one transaction that only {@link commit} ends, so after a crash
 * the windows, alerts and offsets are all as they were at one moment.
 */
export interface Store {
  /** When false, it drops every row from what it is given to save. */
  readonly keepsRows: boolean;
  readonly references: ReferenceStore;
  readonly windows: WindowStore;
  readonly labels: LabelStore;
  readonly recent: RecentStore;
  readonly pairs: PairStore;
  load(): { progress: ProgressState | undefined; models: ReadonlyMap<string, ModelStreamState> };
  forgetModel(name: string): void;
  saveAlert(alert: Alert, change: AlertChange, nowMs: number): void;
  addDeadLetters(partition: string, rejections: readonly Rejection[], nowMs: number): void;
  /** False when the queue is full. */
  queueAudit(update: ModelUpdate, nowMs: number): boolean;
  /** `models` holds those that have changed. */
  commit(progress: ProgressState, models: ReadonlyMap<string, ModelStreamState>, nowMs: number): void;
  /** Settles when the last commit is durable. Nothing may be told of it, and no step taken, until then. */
  saved(): Promise<void>;
}

/** The fingerprints of the latest events, by which a repeated one is known. */
export interface RecentStore {
  readonly capacity: number;
  /** Oldest first. */
  load(): Iterable<Float64Array>;
  add(fingerprints: readonly Float64Array[]): void;
}

export interface ReferenceStore {
  save(model: string, profile: ReferenceProfile, reference: Reference): void;
  profile(model: string): ReferenceProfile | undefined;
  /** Undefined too when rows are not kept. */
  rows(model: string): Reference | undefined;
}

export interface StoredWindow {
  readonly report: KeptReport;
  readonly outcomes: OutcomeSummaryState;
}

export interface WindowStore {
  /** How many windows make a roll-up; Infinity when none is made. */
  readonly rollUpSize: number;
  /** The windows from a sequence on whose summaries are kept, oldest first. */
  partsFrom(model: string, sequence: number): Iterable<RollUpPart>;
  /** It takes its windows' place once they expire. `profile` reads the labels that they get until then. */
  addRollUp(report: KeptReport, profile: OutcomeProfile): void;
  add(serial: number, window: StoredWindow, summary: () => WindowSummaryState): void;
  /** Undefined once it has expired. */
  find(model: string, serial: number): StoredWindow | undefined;
  replace(serial: number, window: StoredWindow): void;
  /** The summaries that are still kept, newest first, of windows that overlap the period when one is given. */
  summaries(model: string, period?: { fromMs: number; toMs: number }): Iterable<WindowSummaryState>;
}

/** Predictions that late labels have been found for, with those labels as their label column. */
export interface Joined {
  readonly serial: number;
  readonly rows: ColumnBatch;
}

/** Joins labels to predictions by id, whichever comes first. A prediction takes one label. */
export interface LabelStore {
  addPredictions(serial: number, rows: ColumnBatch, nowMs: number): Joined[];
  addLabels(model: string, labels: readonly LateLabel[], nowMs: number): Joined[];
}

/** A half that is given up on, and where it came from. */
export interface Unpaired {
  readonly half: Half;
  readonly partition: string;
  readonly cause: "time" | "room";
}

/** Holds each half of a call until the other comes, whichever is first. */
export interface PairStore {
  readonly waiting: number;
  /** The other half, if it was waiting. A duplicate repeats a half that waits, or one of a call that was lately paired. */
  offer(half: Half, partition: string, nowMs: number): Half | "waiting" | "duplicate";
  /**
   * Gives up on halves past the store's bounds, and on some that have waited their time both by the clock and by
   * `readToMs`, the event time up to which every partition has been read. Call it until it gives none.
   */
  expire(nowMs: number, readToMs: number): Unpaired[];
}
