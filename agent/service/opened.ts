import type { Observable } from "rxjs";
import type { AuditRecord } from "../../src/audit/report.js";
import type { Happening } from "../../src/pipeline/engine.js";

/** An agent that listens, and whose parts have yet to be run. */
export interface Opened {
  readonly url: string;
  readonly happenings: Observable<Happening>;
  readonly audits: Observable<AuditRecord>;
  run(signal: AbortSignal): Promise<void>;
}

export const NOT_CONSUMING = "Kafka is not being consumed; the log says why.";
