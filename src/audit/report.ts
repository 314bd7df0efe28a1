// What an audit publishes. Stored and served as it is, so fields may be added but never changed.
import type { Cell } from "../events/column.js";
import type { StatedPrecision, StatedRule } from "../explanations/rules/report.js";

export const VERDICTS = ["pass", "warn", "fail", "inconclusive"] as const;
export type Verdict = (typeof VERDICTS)[number];

export type Metrics = Readonly<Record<string, number | null>>;

/** A check's figures for one protected group. */
export interface GroupResult {
  readonly attribute: string;
  readonly group: string;
  readonly status: Verdict;
  readonly metrics: Metrics;
}

/** What one version asks of a row before it gives the favourable outcome. */
export interface ExampleRecourse {
  readonly cost: number;
  /** The new values of the features that change. Empty when this version already accepts the row. */
  readonly changes: Readonly<Record<string, Cell>>;
}

/** One row under both versions; null where no recourse was found. */
export interface ExampleRow {
  readonly features: Readonly<Record<string, Cell>>;
  readonly baseline: ExampleRecourse | null;
  readonly candidate: ExampleRecourse | null;
}

/** One row with each version's decision on it: true where it is accepted. */
export interface ExampleDecision {
  readonly features: Readonly<Record<string, Cell>>;
  readonly accepted: { readonly baseline: boolean; readonly candidate: boolean };
  readonly label?: Cell;
  /** The baseline's advice, which `features` has already followed. */
  readonly advice?: Readonly<Record<string, Cell>>;
  /** What the advised features were before, when the baseline refused the row. */
  readonly beforeAdvice?: Readonly<Record<string, Cell>>;
  /** New values that flip the candidate's decision and not the baseline's. */
  readonly flippedBy?: Readonly<Record<string, Cell>>;
}

/** One of the baseline's rules, with what the candidate makes of it. */
export interface ExampleRule {
  /** "accepted" or "refused", or the class where there are more than two. */
  readonly outcome: string;
  readonly rule: StatedRule;
  readonly broken: boolean;
  /** `agreeing` counts the recent rows that meet the rule and get its outcome. */
  readonly underCandidate: { readonly precision: StatedPrecision; readonly agreeing: number };
  /** The candidate's own rule for the row that the baseline's explains. */
  readonly successor: { readonly outcome: string; readonly rule: StatedRule };
}

export type Example = ExampleRow | ExampleDecision | ExampleRule;

export interface CheckResult {
  readonly name: string;
  readonly status: Verdict | "skipped";
  /** Set for an advisory check: the status that it would have had if it were enforced. */
  readonly advisory?: Verdict;
  /** The sentence of the summary that decided the status. */
  readonly headline?: string;
  /** It goes into alerts and logs, so it never quotes a row's values. */
  readonly summary: string;
  readonly metrics: Metrics;
  readonly groups?: readonly GroupResult[];
  /** The only place in a report that holds feature values. Keep it out of logs, metrics and notifications. */
  readonly examples?: readonly Example[];
}

/** A timed step. The worker process reports these and the agent turns them into a trace. */
export interface AuditStep {
  readonly name: string;
  /** Epoch milliseconds. */
  readonly startMs: number;
  readonly endMs: number;
}

export interface AuditReport {
  readonly format: 1;
  readonly verdict: Verdict;
  /** What a reviewer should know first. It never quotes a row's values. */
  readonly summary: string;
  /** Null when the audit ended before any model was loaded. */
  readonly device: "cpu" | "cuda" | "webgpu" | null;
  /** The package that ran the models. */
  readonly runtime?: string;
  /** Advice on how the audit ran, such as how to get a faster runtime. */
  readonly notes?: readonly string[];
  readonly checks: readonly CheckResult[];
  readonly steps: readonly AuditStep[];
}

/** An audit that a model update set off in the agent. */
export interface AuditRecord {
  readonly id: number;
  readonly model: string;
  readonly version: string;
  /** Null until the audit starts, or when no earlier version's file is known. */
  readonly baselineVersion: string | null;
  readonly state: "queued" | "done";
  readonly requestedAt: string;
  readonly report: AuditReport | null;
}
