import type { Statements } from "./statements.js";

export interface VersionFile {
  readonly model: string;
  readonly version: string;
  readonly uri: string;
  /** Both null until the file has been read. `source` is its real path or address. */
  readonly source: string | null;
  readonly digest: string | null;
  /** Its latest audit, which may have expired since; null when it has had none. */
  readonly auditId: number | null;
  /** Whether it may be taken for the live version when events name none. */
  readonly accepted: boolean;
}

/** Per model. */
export const MOST_VERSIONS = 10_000;

/** Where each version's file is. It outlasts the audits, so that an old version is never taken for a new one. */
export class VersionTable {
  constructor(private readonly sql: Statements) {}

  find(model: string, version: string): VersionFile | undefined {
    return this.select("WHERE model = ? AND version = ?", model, version).at(0);
  }

  /** Newest first, those that were audited before those that were only found. */
  accepted(model: string): VersionFile[] {
    return this.select("WHERE model = ? AND accepted ORDER BY audit_id DESC NULLS LAST, place DESC LIMIT 100", model);
  }

  save({ model, version, uri, source, digest, auditId, accepted }: VersionFile): void {
    this.sql.run(
      `INSERT INTO version_files VALUES (NULL, @model, @version, @uri, @source, @digest, @auditId, @accepted)
       ON CONFLICT DO UPDATE SET uri = @uri, source = @source, digest = @digest, audit_id = @auditId, accepted = @accepted`,
      { model, version, uri, source, digest, auditId, accepted: Number(accepted) },
    );
    this.sql.run(
      "DELETE FROM version_files WHERE place IN (SELECT place FROM version_files WHERE model = ? ORDER BY place DESC LIMIT -1 OFFSET ?)",
      model,
      MOST_VERSIONS,
    );
  }

  private select(clause: string, ...parameters: unknown[]): VersionFile[] {
    const query = `SELECT model, version, uri, source, digest, audit_id AS auditId, accepted FROM version_files ${clause}`;
    return this.sql
      .all<Omit<VersionFile, "accepted"> & { accepted: number }>(query, ...parameters)
      .map((row) => ({ ...row, accepted: row.accepted === 1 }));
  }
}
