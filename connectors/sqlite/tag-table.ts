import type { AuditRecord, Verdict } from "../../src/audit/report.js";
import type { Statements } from "./statements.js";

export interface OwedTag {
  /** The registered version, as models:/NAME/VERSION. */
  readonly uri: string;
  readonly auditId: number;
  readonly verdict: Verdict;
  readonly summary: string;
}

/** Verdicts that the registry has yet to take. A version's later verdict replaces its earlier one. */
export class TagTable {
  constructor(private readonly sql: Statements) {}

  owe(uri: string, { id, report }: AuditRecord): void {
    if (report === null) return;
    this.sql.run("INSERT OR REPLACE INTO owed_tags VALUES (?, ?, ?, ?)", uri, id, report.verdict, report.summary);
  }

  /** Oldest first. */
  owed(): OwedTag[] {
    return this.sql.all<OwedTag>("SELECT uri, audit_id AS auditId, verdict, summary FROM owed_tags ORDER BY audit_id");
  }

  settle({ uri, auditId }: OwedTag): void {
    this.sql.run("DELETE FROM owed_tags WHERE uri = ? AND audit_id = ?", uri, auditId);
  }
}
