import type { AlertKind } from "../alerts/alert.js";
import type { AlertBook } from "../alerts/alert-book.js";
import { joinConsequences, keepCauses } from "../alerts/causes.js";
import type { Step } from "../alerts/incident.js";
import type { Evaluation } from "../evaluation/evaluate-window.js";
import type { Finding, Monitor } from "../monitors/monitor.js";
import { LEAST_LABELS } from "../monitors/performance.js";
import { OUTCOME_MONITORS, WINDOW_MONITORS } from "../monitors/registry.js";
import { type OutcomeProfile, OutcomeSummary, type OutcomeSummaryState } from "../outcomes/outcome-summary.js";
import type { Rules } from "../settings/rules.js";

export interface VersionJudgeState {
  readonly monitors: ReadonlyMap<string, unknown>;
  readonly lateLabels: OutcomeSummaryState;
  readonly lastWindowRows: number;
  readonly labelRounds: number;
}

/** Runs the monitors for one model version, remembers their state, and steps its alerts. */
export class VersionJudge {
  private readonly monitors: Map<string, unknown>;
  /** Labels of closed windows that no monitor has seen yet. */
  private lateLabels: OutcomeSummary;
  private lastWindowRows: number;
  private labelRounds: number;

  constructor(
    private readonly book: AlertBook,
    state?: VersionJudgeState,
  ) {
    this.monitors = new Map(state?.monitors);
    this.lateLabels = state ? OutcomeSummary.fromState(state.lateLabels) : new OutcomeSummary();
    this.lastWindowRows = state?.lastWindowRows ?? 0;
    this.labelRounds = state?.labelRounds ?? 0;
  }

  judgeWindow(evaluation: Evaluation, rules: Rules): void {
    const { report, summary } = evaluation;
    const { model, version, start, end, count: rows } = report;
    const step: Step = { model, version, start, end, rows, name: `window ${report.sequence}` };
    this.lastWindowRows = rows;
    this.lateLabels.merge(summary.outcomes);
    const byKind = new Map([
      ...this.run(WINDOW_MONITORS, evaluation, rules),
      ...this.runOnOutcomes(summary.profile.outcome, rules),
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
    at: Pick<Step, "model" | "version" | "start" | "end">,
    atEnd = false,
  ): void {
    const rows = this.lateLabels.labels.toState().labelled;
    if (rows < (atEnd ? 1 : Math.max(LEAST_LABELS, this.lastWindowRows))) return;
    const step = { ...at, rows, name: `label batch ${this.labelRounds++}` };
    for (const [kind, findings] of this.runOnOutcomes(profile, rules)) this.book.step(kind, findings, step, rules);
  }

  /** Forgets what was measured against a reference that has been replaced. */
  forgetReference(): void {
    for (const { name, kind } of [...WINDOW_MONITORS, ...OUTCOME_MONITORS])
      if (kind !== "fairness") this.monitors.delete(name);
  }

  toState(): VersionJudgeState {
    const { monitors, lastWindowRows, labelRounds } = this;
    return { monitors, lateLabels: this.lateLabels.toState(), lastWindowRows, labelRounds };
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
