import type { AuditRecord, AuditReport } from "../../src/audit/report.js";
import { LIMITS } from "../../src/events/limits.js";
import type { Retention } from "./retention.js";
import type { Statements } from "./statements.js";

/** Someone asked for the first two. The agent found the others by itself. */
export type Trigger = "update" | "request" | "folder" | "registry" | "events";

export interface AuditRequest {
  readonly model: string;
  readonly version: string;
  readonly uri: string;
  readonly trigger: Trigger;
  /** Runs it even if it repeats an earlier audit. */
  readonly force?: boolean;
}

export type StoredAudit = AuditRecord & AuditRequest & { readonly finishedMs: number | null };

interface Row {
  readonly id: number;
  readonly model: string;
  readonly version: string;
  readonly uri: string;
  readonly trigger: Trigger;
  readonly forced: number;
  readonly requested_ms: number;
  readonly finished_ms: number | null;
  readonly baseline_version: string | null;
  readonly report: string | null;
}

/** The audit queue and its results. A request that turned out to repeat an audit is kept as a pointer to that one. */
export class AuditTable {
  constructor(
    private readonly sql: Statements,
    private readonly retention: Retention,
  ) {}

  /** The audit's id, or null when the queue is full. A request that is already waiting is not queued twice. */
  queue({ model, version, uri, trigger, force = false }: AuditRequest, nowMs: number): number | null {
    const waiting = this.queued();
    const same = waiting.find(
      (audit) => audit.model === model && audit.version === version && audit.uri === uri && (audit.force || !force),
    );
    if (same !== undefined) return same.id;
    if (waiting.length >= LIMITS.queuedAudits) return null;
    const { lastInsertRowid } = this.sql.run(
      "INSERT INTO audits (model, version, uri, trigger, forced, requested_ms) VALUES (?, ?, ?, ?, ?, ?)",
      model,
      version,
      uri,
      trigger,
      Number(force),
      nowMs,
    );
    return Number(lastInsertRowid);
  }

  /** `digest` is the candidate's, when its file could be read. */
  finish({ id, baselineVersion, report }: AuditRecord, digest: string | null, nowMs: number): void {
    this.sql.run(
      "UPDATE audits SET baseline_version = ?, digest = ?, report = ?, finished_ms = ? WHERE id = ?",
      baselineVersion,
      digest,
      JSON.stringify(this.retention.rows ? report : report && withoutExamples(report)),
      nowMs,
      id,
    );
    this.trim("report");
  }

  finishAsRepeat(id: number, originalId: number, nowMs: number): void {
    this.sql.run("UPDATE audits SET same_as = ?, finished_ms = ? WHERE id = ?", originalId, nowMs, id);
    this.trim("same_as");
  }

  /** For a repeat, the audit that it repeats. */
  find(id: number): StoredAudit | undefined {
    return this.select("WHERE id = (SELECT coalesce(same_as, id) FROM audits WHERE id = ?)", id).at(0);
  }

  /** Oldest first. */
  queued(): StoredAudit[] {
    return this.select("WHERE finished_ms IS NULL ORDER BY id");
  }

  /** The latest `limit`, oldest first. */
  list(limit: number): StoredAudit[] {
    return this.select("WHERE same_as IS NULL ORDER BY id DESC LIMIT ?", limit).reverse();
  }

  latestPerModel(): StoredAudit[] {
    return this.select("WHERE id IN (SELECT max(id) FROM audits WHERE report IS NOT NULL GROUP BY model)");
  }

  latestOfFile(model: string, version: string, digest: string): StoredAudit | undefined {
    const clause = "WHERE model = ? AND version = ? AND digest = ? ORDER BY id DESC LIMIT 1";
    return this.select(clause, model, version, digest).at(0);
  }

  private trim(column: "report" | "same_as"): void {
    this.sql.run(
      `DELETE FROM audits WHERE id IN (SELECT id FROM audits WHERE ${column} IS NOT NULL ORDER BY id DESC LIMIT -1 OFFSET ?)`,
      this.retention.audits,
    );
  }

  private select(clause: string, ...parameters: unknown[]): StoredAudit[] {
    return this.sql.all<Row>(`SELECT * FROM audits ${clause}`, ...parameters).map((row) => ({
      id: row.id,
      model: row.model,
      version: row.version,
      uri: row.uri,
      trigger: row.trigger,
      force: row.forced === 1,
      baselineVersion: row.baseline_version,
      state: row.report === null ? "queued" : "done",
      requestedAt: new Date(row.requested_ms).toISOString(),
      finishedMs: row.finished_ms,
      report: row.report === null ? null : (JSON.parse(row.report) as AuditReport),
    }));
  }
}

function withoutExamples(report: AuditReport): AuditReport {
  return { ...report, checks: report.checks.map((check) => ({ ...check, examples: undefined })) };
}
