import type { Alert, AlertKind } from "../alerts/alert.js";
import type { Evaluation } from "../evaluation/evaluate-window.js";
import type { OutcomeProfile, OutcomeSummary } from "../outcomes/outcome-summary.js";
import type { Rules } from "../settings/rules.js";

/** One thing that is wrong in one window. Alerts are made of findings that last. */
export interface Finding {
  readonly kind: AlertKind;
  /** What was measured. With the subjects, it is the finding's identity from one window to the next. */
  readonly topic: string;
  readonly subjects: readonly string[];
  /** Part of a sentence, such as `"age" rose from a median of 37 to 44`. It never quotes a single row. */
  readonly clause: string;
  /** Ranks the findings within an alert. */
  readonly weight: number;
  /** The evidence already allows for being looked at in every window, so the alert need not wait for another. */
  readonly proven?: boolean;
  /** A fault that accounts for all the drift in its column. */
  readonly explainsDrift?: boolean;
  readonly segment?: Alert["segment"];
}

export interface Judgement<State> {
  /** Null when there is nothing new to judge, which leaves alerts as they are. */
  readonly findings: readonly Finding[] | null;
  /** Plain data, stored with the windows. */
  readonly state: State;
}

/** Pure, and held to the laws in test/monitors/laws.test.ts. `state` is undefined the first time. */
export interface Monitor<Evidence, State = undefined> {
  readonly name: string;
  readonly kind: AlertKind;
  judge(evidence: Evidence, rules: Rules, state: State | undefined): Judgement<State>;
}

export type WindowMonitor<State = undefined> = Monitor<Evaluation, State>;

/** Decisions and labels that have not been judged before. Labels may belong to windows closed long ago. */
export interface OutcomeEvidence {
  readonly profile: OutcomeProfile;
  readonly outcomes: OutcomeSummary;
}

export type OutcomeMonitor<State> = Monitor<OutcomeEvidence, State>;
