import type { AlertKind } from "../alerts/alert.js";
import type { AlertBook } from "../alerts/alert-book.js";
import { joinConsequences, keepCauses } from "../alerts/causes.js";
import type { Step } from "../alerts/incident.js";
import { evaluateWindow, type Evaluation } from "../evaluation/evaluate-window.js";
import type { Finding, Monitor } from "../monitors/monitor.js";
import { LEAST_LABELS } from "../monitors/performance.js";
import { OUTCOME_MONITORS, WINDOW_MONITORS } from "../monitors/registry.js";
import { type OutcomeProfile, OutcomeSummary, type OutcomeSummaryState } from "../outcomes/outcome-summary.js";
import type { Rules } from "../settings/rules.js";
import { WindowSummary, type WindowSummaryState } from "../windows/window-summary.js";

export interface VersionJudgeState {
  readonly monitors: ReadonlyMap<string, unknown>;
  readonly lateLabels: OutcomeSummaryState;
  readonly lastWindowRows: number;
  readonly labelRounds: number;
  readonly smallWindows: {
    readonly start: string | null;
    readonly sequence: number;
    readonly summary: WindowSummaryState;
  } | null;
}

const LEAST_WINDOW_ROWS = 50;

/** Runs the monitors for one model version, remembers their state, and steps its alerts. */
export class VersionJudge {
  private readonly monitors: Map<string, unknown>;
  /** Labels of closed windows that no monitor has seen yet. */
  private lateLabels: OutcomeSummary;
  private lastWindowRows: number;
  private labelRounds: number;
  private smallWindows: VersionJudgeState["smallWindows"];

  constructor(
    private readonly book: AlertBook,
    state?: VersionJudgeState,
  ) {
    this.monitors = new Map(state?.monitors);
    this.lateLabels = state ? OutcomeSummary.fromState(state.lateLabels) : new OutcomeSummary();
    this.lastWindowRows = state?.lastWindowRows ?? 0;
    this.labelRounds = state?.labelRounds ?? 0;
    this.smallWindows = state?.smallWindows ?? null;
  }

  judgeWindow(closed: Evaluation, rules: Rules): void {
    const evaluation = this.withEarlierSmallWindows(closed, rules);
    const { report } = evaluation ?? closed;
    const { model, version, start, end, count: rows } = report;
    const step: Step = {
      model,
      version,
      start,
      end,
      rows,
      sequence: report.sequence,
      name: `window ${report.sequence}`,
    };
    this.lastWindowRows = closed.report.count;
    this.lateLabels.merge(closed.summary.outcomes);
    const byKind = new Map([
      ...(evaluation === null ? [] : this.run(WINDOW_MONITORS, evaluation, rules)),
      ...this.runOnOutcomes(closed.summary.profile.outcome, rules),
    ]);
    const isFeature = (name: string): boolean => Object.hasOwn(report.features, name);
    const known = this.book.findings(version);
    const causes = joinConsequences(
      keepCauses([...byKind.values()].flat(), known.standing, isFeature),
      known,
      isFeature,
    );
    for (const kind of byKind.keys()) {
      const ofKind = causes.filter((finding) => finding.kind === kind);
      this.book.step(kind, ofKind, step, rules);
    }
  }

  addLateLabels(labels: OutcomeSummary): void {
    this.lateLabels.merge(labels);
  }

  /** Judges late labels without waiting for a window, once they are a window's worth or `atEnd` of the input. */
  judgeLateLabels(
    profile: OutcomeProfile,
    rules: Rules,
    at: Pick<Step, "model" | "version" | "sequence" | "start" | "end">,
    atEnd = false,
  ): void {
    const { labelled, unusable } = this.lateLabels.labels.toState();
    const rows = labelled + unusable;
    if (rows < (atEnd ? 1 : Math.max(LEAST_LABELS, this.lastWindowRows))) return;
    const step = { ...at, rows, name: `label batch ${this.labelRounds++}` };
    for (const [kind, findings] of this.runOnOutcomes(profile, rules)) this.book.step(kind, findings, step, rules);
  }

  /** Forgets what was measured against a reference that has been replaced. */
  forgetReference(): void {
    this.smallWindows = null;
    for (const { name, kind } of [...WINDOW_MONITORS, ...OUTCOME_MONITORS])
      if (kind !== "fairness") this.monitors.delete(name);
  }

  toState(): VersionJudgeState {
    const { monitors, lastWindowRows, labelRounds, smallWindows } = this;
    return { monitors, lateLabels: this.lateLabels.toState(), lastWindowRows, labelRounds, smallWindows };
  }

  /** Windows too small to show anything are judged together. Null until they add up to enough. */
  private withEarlierSmallWindows(closed: Evaluation, rules: Rules): Evaluation | null {
    const earlier = this.smallWindows;
    this.smallWindows = null;
    if (closed.summary.count >= LEAST_WINDOW_ROWS) return closed;
    const pooled = new WindowSummary(closed.summary.profile, earlier?.summary);
    pooled.merge(closed.summary);
    const { model, version, end } = closed.report;
    const { start, sequence } = earlier ?? closed.report;
    if (pooled.count < LEAST_WINDOW_ROWS) {
      this.smallWindows = { start, sequence, summary: pooled.toState() };
      return null;
    }
    const evaluation = evaluateWindow(pooled, rules, { model, sequence, place: { version, span: null } });
    return { ...evaluation, report: { ...evaluation.report, start, end } };
  }

  private runOnOutcomes(profile: OutcomeProfile, rules: Rules): Map<AlertKind, Finding[]> {
    const evidence = { profile, outcomes: this.lateLabels };
    this.lateLabels = new OutcomeSummary();
    return this.run(OUTCOME_MONITORS, evidence, rules);
  }

  /** A kind is absent when none of its monitors had anything new to judge. */
  private run<Evidence>(
    monitors: readonly Monitor<Evidence, unknown>[],
    evidence: Evidence,
    rules: Rules,
  ): Map<AlertKind, Finding[]> {
    const byKind = new Map<AlertKind, Finding[]>();
    for (const monitor of monitors) {
      if (rules.disable.includes(monitor.kind)) {
        byKind.set(monitor.kind, []);
        continue;
      }
      const { findings, state } = monitor.judge(evidence, rules, this.monitors.get(monitor.name));
      this.monitors.set(monitor.name, state);
      if (findings === null) continue;
      const wanted = findings.filter(({ subjects }) =>
        subjects.every((name) => rules.features.get(name)?.enabled ?? true),
      );
      byKind.set(monitor.kind, [...(byKind.get(monitor.kind) ?? []), ...wanted]);
    }
    return byKind;
  }
}
