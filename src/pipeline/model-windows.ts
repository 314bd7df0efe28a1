import type { AlertBook } from "../alerts/alert-book.js";
import { evaluateWindow, reportOutcomes } from "../evaluation/evaluate-window.js";
import type { ColumnBatch } from "../events/column-batch.js";
import { LIMITS } from "../events/limits.js";
import type { WindowReport } from "../evaluation/report.js";
import { OutcomeSummary } from "../outcomes/outcome-summary.js";
import { outcomeColumns, type ReferenceProfile } from "../profile/reference-profile.js";
import type { ModelSettings } from "../settings/model-settings.js";
import type { WindowSpec } from "../settings/units.js";
import type { OpenWindow } from "../windows/open-window.js";
import type { SummarisedBatch } from "../windows/summarised-batch.js";
import { WindowSet, type WindowSetState, windowStartOf } from "../windows/window-set.js";
import { type KeptReport, rollUp, withOverflow } from "./kept-report.js";
import type { Joined, Store } from "./store.js";
import { VersionJudge, type VersionJudgeState } from "./version-judge.js";

export interface ModelWindowsState {
  readonly windows: WindowSetState;
  readonly nextSequence: number;
  readonly rollUpFrom: number;
  readonly versions: ReadonlyMap<
    string,
    { readonly judge: VersionJudgeState; readonly heardAt: number; readonly latestSerial: number }
  >;
}

interface LiveVersion {
  readonly judge: VersionJudge;
  /** How many of the model's windows had closed when this version last sent a row. */
  heardAt: number;
  latest: KeptReport | null;
  latestSerial: number;
}

export interface ModelContext {
  readonly name: string;
  readonly store: Store;
  readonly book: AlertBook;
  /** Whether a window keeps one summary for all partitions. */
  readonly merges: boolean;
  settings(): ModelSettings;
  onWindow(report: WindowReport): void;
  /** A version has given up its place to a new one. */
  onEvicted(): void;
}

/** A version is retired, and its alerts end, once it has sent nothing while this many windows of others closed. */
const RETIRE_AFTER_WINDOWS = 20;

/** One model from the moment its reference is pinned: places rows, closes windows, and has them judged. */
export class ModelWindows {
  private set: WindowSet;
  private nextSequence: number;
  /** The first window that is in no roll-up yet. */
  private rollUpFrom: number;
  private readonly versions = new Map<string, LiveVersion>();

  constructor(
    private readonly context: ModelContext,
    public profile: ReferenceProfile,
    state?: ModelWindowsState,
  ) {
    this.set = state ? new WindowSet(profile, state.windows) : WindowSet.start(profile, context.settings().window);
    this.nextSequence = state?.nextSequence ?? 0;
    this.rollUpFrom = state?.rollUpFrom ?? this.nextSequence;
    for (const [version, live] of state?.versions ?? []) {
      const latest = context.store.windows.find(context.name, live.latestSerial)?.report ?? null;
      this.versions.set(version, { ...live, latest, judge: new VersionJudge(context.book, live.judge) });
    }
  }

  get closedCount(): number {
    return this.nextSequence;
  }

  get spec(): WindowSpec {
    return this.set.spec;
  }

  canMerge({ times, summarised: { summary, windowMs } }: SummarisedBatch): boolean {
    const { spec } = this;
    const sameRecipe = summary.reference === this.profile.id && spec.by === "time" && spec.ms === windowMs;
    return sameRecipe && !this.set.isClosed(windowStartOf(times[0], windowMs) + windowMs);
  }

  /** Oldest traffic first. */
  liveVersions(): string[] {
    return [...this.versions.keys()];
  }

  latestReports(): KeptReport[] {
    return [...this.versions.values()].flatMap(({ latest }) => latest ?? []);
  }

  openRows(): ColumnBatch[] {
    return this.set
      .windows()
      .reverse()
      .flatMap((window) => window.rows());
  }

  /** Returns the rows that came too late for their window. */
  place(partition: string, batch: ColumnBatch, nowMs: number): readonly number[] {
    const live = this.versions.get(batch.version) ?? {
      judge: new VersionJudge(this.context.book),
      heardAt: 0,
      latest: null,
      latestSerial: -1,
    };
    this.versions.delete(batch.version);
    if (this.versions.size >= LIMITS.versions) {
      this.retire(this.liveVersions()[0]);
      this.context.onEvicted();
    }
    this.versions.set(batch.version, live);
    live.heardAt = this.nextSequence;
    const { placed, late } = this.set.place(this.context.merges ? "" : partition, batch);
    for (const { window, rows } of placed) {
      this.credit(
        this.context.store.labels.addPredictions(window.place.serial, outcomeColumns(this.profile, rows), nowMs),
      );
    }
    return late;
  }

  /** Adds late labels to the windows of their predictions, open or closed. */
  credit(joined: readonly Joined[]): void {
    const { name, store } = this.context;
    for (const { serial, rows } of joined) {
      const open = this.set.find(serial);
      if (open !== undefined) {
        open.addLateLabels(rows);
        continue;
      }
      const stored = store.windows.find(name, serial);
      if (stored === undefined) continue;
      const labels = new OutcomeSummary();
      labels.addLateLabels(this.profile.outcome, rows);
      const outcomes = OutcomeSummary.fromState(stored.outcomes);
      outcomes.merge(labels);
      const report = { ...stored.report, ...reportOutcomes(this.profile.outcome, outcomes) };
      store.windows.replace(serial, { report, outcomes: outcomes.toState() });
      const live = this.versions.get(report.version);
      if (live === undefined) continue;
      if (live.latestSerial === serial) live.latest = report;
      live.judge.addLateLabels(labels);
      live.judge.judgeLateLabels(this.profile.outcome, this.context.settings().alerts, report);
    }
  }

  closeDue(watermarkMs: number): void {
    const before = this.nextSequence;
    this.close(this.set.takeDue(watermarkMs));
    if (this.nextSequence === before) return;
    const byCount = this.set.spec.by === "count";
    for (const [version, { heardAt }] of this.versions) {
      const waiting = !byCount && this.set.windows().some(({ place }) => place.version === version);
      if (before - heardAt >= RETIRE_AFTER_WINDOWS && !waiting) this.retire(version);
    }
  }

  retire(version: string): void {
    this.close([...this.set.takeDue(-Infinity), ...this.set.takeUnfinished(version)]);
    this.context.book.clearWhere((alert) => alert.version === version, this.lastEnd());
    this.versions.delete(version);
  }

  /** At the end of the input: the last, shorter windows are reported too. */
  finish(): void {
    this.close([...this.set.takeDue(Infinity), ...this.set.takeUnfinished()]);
    for (const { judge, latest } of this.versions.values()) {
      if (latest !== null) judge.judgeLateLabels(this.profile.outcome, this.context.settings().alerts, latest, true);
    }
  }

  /** Closes what is open under the old profile and window size, and goes on under the new. */
  restart(profile: ReferenceProfile): void {
    const spec = this.context.settings().window;
    if (profile.id === this.profile.id && JSON.stringify(spec) === JSON.stringify(this.set.spec)) return;
    this.close(this.set.takeUnfinished());
    if (profile.id !== this.profile.id) {
      this.rollUp();
      this.context.book.clearWhere(({ kind }) => kind !== "fairness", this.lastEnd());
      for (const { judge } of this.versions.values()) judge.forgetReference();
    }
    this.profile = profile;
    this.set = WindowSet.start(profile, spec, this.set);
  }

  toState(): ModelWindowsState {
    if (!this.context.store.keepsRows) for (const window of this.set.windows()) window.summariseWaiting();
    const versions = new Map(
      [...this.versions].map(([version, { judge, heardAt, latestSerial }]) => [
        version,
        { judge: judge.toState(), heardAt, latestSerial },
      ]),
    );
    return { windows: this.set.toState(), nextSequence: this.nextSequence, rollUpFrom: this.rollUpFrom, versions };
  }

  private lastEnd(): string | null {
    return (
      this.latestReports()
        .sort((a, b) => b.sequence - a.sequence)
        .at(0)?.end ?? null
    );
  }

  /** Done while the summaries and their profile are still at hand, which is long before the result is shown. */
  private rollUp(): void {
    const { name, store } = this.context;
    const parts = store.windows.rollUpSize === Infinity ? [] : store.windows.partsFrom(name, this.rollUpFrom);
    for (const report of rollUp(name, parts, this.profile, this.context.settings().alerts))
      store.windows.addRollUp(report, this.profile.outcome);
    this.rollUpFrom = this.nextSequence;
  }

  private close(windows: readonly OpenWindow[]): void {
    const { name: model, store } = this.context;
    const rules = this.context.settings().alerts;
    for (const window of windows) {
      const { place } = window;
      const summary = window.close();
      const evaluation = evaluateWindow(summary, rules, { model, sequence: this.nextSequence++, place });
      const report = withOverflow(evaluation.report, summary);
      store.windows.add(place.serial, { report, outcomes: summary.outcomes.toState() }, () => summary.toState());
      if (this.nextSequence - this.rollUpFrom >= store.windows.rollUpSize) this.rollUp();
      this.context.onWindow(report);
      const live = this.versions.get(place.version);
      if (live === undefined) continue;
      live.latest = report;
      live.latestSerial = place.serial;
      live.judge.judgeWindow(evaluation, rules);
    }
  }
}
