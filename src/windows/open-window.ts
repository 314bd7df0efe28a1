import { type BatchPiece, type ColumnBatch, gatherRows } from "../events/column-batch.js";
import { OutcomeSummary, type OutcomeSummaryState } from "../outcomes/outcome-summary.js";
import type { ReferenceProfile } from "../profile/reference-profile.js";
import { ColumnGate } from "./column-gate.js";
import { isSummarised } from "./summarised-batch.js";
import { WindowSummary, type WindowSummaryState } from "./window-summary.js";

/** Rows are summarised in blocks of exactly this many, so no result depends on how the source batched them. */
const BLOCK_ROWS = 2048;
const MOST_WAITING_BATCHES = 256;

export interface WindowPlace {
  /** Numbers the model's windows in the order they opened. Late labels find their window by it. */
  readonly serial: number;
  readonly version: string;
  /** Null for a window by count. */
  readonly span: { readonly startMs: number; readonly endMs: number } | null;
}

export interface OpenWindowState {
  readonly place: WindowPlace;
  readonly parts: ReadonlyMap<
    string,
    { readonly summary: WindowSummaryState | null; readonly waiting: ColumnBatch | null }
  >;
  readonly lateLabels: OutcomeSummaryState;
  /** Values of columns that there was no room for. */
  readonly dropped: number;
}

interface Part {
  summary: WindowSummary | null;
  /** Pieces of the batches they came in, so that a row is copied once, into its block. */
  waiting: BatchPiece[];
  waitingRows: number;
}

/** Makes one batch of the waiting rows, and gives it. */
function joinWaiting(part: Part): ColumnBatch | null {
  const { waiting, waitingRows: length } = part;
  if (length === 0) return null;
  const batch = waiting.length === 1 && waiting[0].batch.length === length ? waiting[0].batch : gatherRows(waiting);
  part.waiting = [{ batch, rows: { start: 0, length } }];
  return batch;
}

/** A window that still takes rows: one summary per source partition. */
export class OpenWindow {
  count = 0;
  private readonly parts = new Map<string, Part>();
  private lateLabels = new OutcomeSummary();
  private readonly gate: ColumnGate;

  constructor(
    private readonly profile: ReferenceProfile,
    readonly place: WindowPlace,
  ) {
    this.gate = ColumnGate.around(profile);
  }

  static fromState(profile: ReferenceProfile, state: OpenWindowState): OpenWindow {
    const window = new OpenWindow(profile, state.place);
    window.gate.dropped = state.dropped;
    window.lateLabels = OutcomeSummary.fromState(state.lateLabels);
    for (const [partition, { summary, waiting }] of state.parts) {
      window.parts.set(partition, {
        summary: summary && new WindowSummary(profile, summary),
        waiting: [],
        waitingRows: 0,
      });
      window.count += summary?.count ?? 0;
      if (waiting !== null) window.add(partition, waiting);
    }
    return window;
  }

  add(partition: string, batch: ColumnBatch): void {
    const part = this.parts.get(partition) ?? { summary: null, waiting: [], waitingRows: 0 };
    this.parts.set(partition, part);
    this.count += batch.length;
    if (isSummarised(batch)) {
      const summary = new WindowSummary(this.profile, batch.summarised.summary);
      if (part.summary === null) part.summary = summary;
      else part.summary.merge(summary);
      return;
    }
    const admitted = this.gate.admit(batch);
    for (let start = 0; start < batch.length;) {
      const end = Math.min(batch.length, start + BLOCK_ROWS - part.waitingRows);
      part.waiting.push({ batch: admitted, rows: { start, length: end - start } });
      part.waitingRows += end - start;
      if (part.waitingRows === BLOCK_ROWS) this.summarise(part);
      start = end;
    }
    // Only the end of a large batch may be waiting, and it must not keep the rest alive.
    if (part.waiting.length > MOST_WAITING_BATCHES || batch.length > BLOCK_ROWS) joinWaiting(part);
  }

  addLateLabels(rows: ColumnBatch): void {
    this.lateLabels.addLateLabels(this.profile.outcome, rows);
  }

  /** Rows that are at hand: the waiting ones and the samples of the rest. */
  rows(): ColumnBatch[] {
    return [...this.parts.values()].flatMap((part) =>
      [joinWaiting(part) ?? [], part.summary?.sample.rows() ?? []].flat(),
    );
  }

  summariseWaiting(): void {
    for (const part of this.parts.values()) this.summarise(part);
  }

  /** Merges the parts, in an order that does not depend on which came first. The window is spent afterwards. */
  close(): WindowSummary {
    const [whole, ...others] = [...this.parts]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, part]) => this.summarise(part));
    for (const other of others) whole.merge(other);
    whole.outcomes.merge(this.lateLabels);
    whole.newColumns.overflow += this.gate.dropped;
    return whole;
  }

  toState(): OpenWindowState {
    const parts = [...this.parts].map(
      ([partition, part]) =>
        [partition, { summary: part.summary?.toState() ?? null, waiting: joinWaiting(part) }] as const,
    );
    return {
      place: this.place,
      parts: new Map(parts),
      lateLabels: this.lateLabels.toState(),
      dropped: this.gate.dropped,
    };
  }

  private summarise(part: Part): WindowSummary {
    part.summary ??= new WindowSummary(this.profile);
    const block = joinWaiting(part);
    if (block !== null) part.summary.add(block);
    part.waiting = [];
    part.waitingRows = 0;
    return part.summary;
  }
}
