import type { AuditRecord, AuditReport } from "../../src/audit/report.js";
import type { ModelUpdate } from "../../src/events/decoded.js";
import { LIMITS } from "../../src/events/limits.js";
import type { Retention } from "./retention.js";
import type { Statements } from "./statements.js";

export type StoredAudit = AuditRecord & { readonly uri: string };

interface Row {
  readonly id: number;
  readonly model: string;
  readonly version: string;
  readonly uri: string;
  readonly requested_ms: number;
  readonly baseline_version: string | null;
  readonly report: string | null;
}

/** The audit queue and its results. It is also the record of where each version's file is. */
export class AuditTable {
  constructor(
    private readonly sql: Statements,
    private readonly retention: Retention,
  ) {}

  /** False when the queue is full. An update that is already waiting is not queued twice. */
  queue({ model, version, uri }: ModelUpdate, nowMs: number): boolean {
    const waiting = this.queued();
    if (waiting.some((audit) => audit.model === model && audit.version === version && audit.uri === uri)) return true;
    if (waiting.length >= LIMITS.queuedAudits) return false;
    this.sql.run(
      "INSERT INTO audits (model, version, uri, requested_ms) VALUES (?, ?, ?, ?)",
      model,
      version,
      uri,
      nowMs,
    );
    return true;
  }

  /** `usable` says whether its file may serve as a later audit's baseline. */
  finish({ id, baselineVersion, report }: AuditRecord, usable: boolean): void {
    this.sql.run(
      "UPDATE audits SET baseline_version = ?, usable = ?, report = ? WHERE id = ?",
      baselineVersion,
      Number(usable),
      JSON.stringify(report),
      id,
    );
    this.sql.run("DELETE FROM audits WHERE id <= ? AND report IS NOT NULL", id - this.retention.audits);
  }

  /** Oldest first. */
  queued(): StoredAudit[] {
    return this.select("WHERE report IS NULL ORDER BY id");
  }

  /** The latest `limit`, oldest first. */
  list(limit: number): StoredAudit[] {
    return this.select("ORDER BY id DESC LIMIT ?", limit).reverse();
  }

  latestPerModel(): StoredAudit[] {
    return this.select("WHERE id IN (SELECT max(id) FROM audits WHERE report IS NOT NULL GROUP BY model)");
  }

  /** The model's finished audits whose files can be baselines, newest first. */
  usable(model: string): StoredAudit[] {
    return this.select("WHERE model = ? AND usable ORDER BY id DESC", model);
  }

  private select(clause: string, ...parameters: unknown[]): StoredAudit[] {
    return this.sql.all<Row>(`SELECT * FROM audits ${clause}`, ...parameters).map((row) => ({
      id: row.id,
      model: row.model,
      version: row.version,
      uri: row.uri,
      baselineVersion: row.baseline_version,
      state: row.report === null ? "queued" : "done",
      requestedAt: new Date(row.requested_ms).toISOString(),
      report: row.report === null ? null : (JSON.parse(row.report) as AuditReport),
    }));
  }
}
