// What passes between the agent and an audit's process.
import type { Ledger } from "../../src/audit/ledger/ledger.js";
import type { AuditReport, AuditStep } from "../../src/audit/report.js";
import type { AuditSettings } from "../../src/audit/settings.js";
import type { ColumnBatch } from "../../src/events/column-batch.js";
import type { FeatureKind } from "../../src/profile/schema.js";

export interface AuditJob {
  /** The path of a local ONNX file. */
  readonly baseline: string;
  readonly candidate: string;
  /** Up to a few thousand recent rows, in any order. */
  readonly rows: ColumnBatch;
  /** Kinds that are declared or come from the profile; the rest are inferred. */
  readonly kinds: ReadonlyMap<string, FeatureKind>;
  /** Names in `rows.attributes` or `rows.features`. */
  readonly protected: readonly string[];
  /** The class that the monitor's score stands for. It is the favourable class unless the settings name another. */
  readonly positive?: string;
  /** The score from which a row gets the positive class. Without it, the model's own label decides. */
  readonly threshold?: number;
  readonly settings: AuditSettings;
  /** The baseline's version, when the agent knows it. The rows' logged scores, if they have any, are its own. */
  readonly baselineVersion?: string;
  /** The advice that was stored while the baseline was live. */
  readonly ledger?: Ledger;
}

export type LedgerJob = Omit<AuditJob, "candidate">;

export type WorkerTask =
  { readonly kind: "audit"; readonly job: AuditJob } | { readonly kind: "ledger"; readonly job: LedgerJob };

export type WorkerMessage =
  | { readonly type: "progress"; readonly step: string; readonly fraction: number }
  | { readonly type: "step"; readonly step: AuditStep }
  | { readonly type: "report"; readonly report: AuditReport }
  | { readonly type: "ledger"; readonly ledger: Ledger }
  | { readonly type: "bad-input"; readonly message: string }
  | { readonly type: "crash"; readonly message: string };

/** The watchdog writes this to {@link WATCHDOG_FD} just before it ends a process that has outgrown its cap. */
export const OUT_OF_MEMORY = "out-of-memory";
export const WATCHDOG_FD = 4;
