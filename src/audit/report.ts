// What an audit publishes. Stored and served as it is, so fields may be added but never changed.

export const VERDICTS = ["pass", "warn", "fail", "inconclusive"] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface CheckResult {
  readonly name: string;
  readonly status: Verdict | "skipped";
  /** It goes into alerts and logs, so it never quotes a row's values. */
  readonly summary: string;
  readonly metrics: Readonly<Record<string, number | null>>;
}

/** A timed step. The worker process reports these and the agent turns them into a trace. */
export interface AuditStep {
  readonly name: string;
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
