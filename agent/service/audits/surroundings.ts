import type { StateStore } from "../../../connectors/sqlite/state-store.js";
import type { AuditReport } from "../../../src/audit/report.js";
import type { Logger } from "../../../src/logger.js";
import type { Pipeline } from "../../../src/pipeline/pipeline.js";
import type { AuditJob } from "../../audit-worker/messages.js";
import type { Config } from "../../config/schema.js";
import type { TrafficEngine } from "./traffic-engine.js";

export type RunAudit = (job: AuditJob, signal: AbortSignal) => Promise<AuditReport>;

/** What the parts of auditing share with the rest of the agent. */
export interface Surroundings {
  readonly engine: TrafficEngine;
  readonly pipeline: Pick<Pipeline, "transact">;
  readonly store: StateStore;
  readonly logger: Logger;
  /** Asked at each use, which is all that a reload needs. */
  readonly config: () => Config;
  /** By default an audit runs in a child process. */
  readonly runAudit?: RunAudit;
}
