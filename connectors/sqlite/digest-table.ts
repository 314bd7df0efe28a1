import { type ReferenceReport, reportReference } from "../../src/evaluation/reference-report.js";
import type { WindowReport } from "../../src/evaluation/report.js";
import type { ReferenceProfile } from "../../src/profile/reference-profile.js";
import { columnsOf, type DigestColumn, fairnessOf, figuresOf, headOf } from "../dashboard/digest.js";
import { type History, remembering } from "../dashboard/history.js";
import { decode, encode } from "./codec.js";
import type { Statements } from "./statements.js";

/** A window by count can begin and end in one instant, so it is also matched by its start. */
export const OVERLAPS = "(start_ms IS NULL OR (start_ms < @toMs AND (end_ms > @fromMs OR start_ms >= @fromMs)))";

/** Each kept window's digest, and each reference that a kept window was judged against. */
export class DigestTable {
  constructor(private readonly sql: Statements) {}

  save(report: WindowReport): void {
    const { model, sequence, reference } = report;
    const head = headOf(report);
    const parts = [head, [...fairnessOf(report)], figuresOf(report)].map((part) => Buffer.from(encode(part)));
    const place = [model, sequence, head.startMs, head.endMs, reference];
    this.sql.run("INSERT OR REPLACE INTO window_digests VALUES (?, ?, ?, ?, ?, ?, ?, ?)", ...place, ...parts);
    if (!this.sql.get("SELECT 1 FROM window_references WHERE model = ? AND id = ?", model, reference))
      this.keepReference(report);
  }

  forget(model: string, sequences: readonly number[]): void {
    for (const sequence of sequences)
      this.sql.run("DELETE FROM window_digests WHERE model = ? AND sequence = ?", model, sequence);
  }

  /** The sequences of the model's latest windows, oldest first. */
  latest(model: string, limit: number): number[] {
    const query = "SELECT sequence FROM window_digests WHERE model = ? ORDER BY sequence DESC LIMIT ?";
    return this.sql
      .all<{ sequence: number }>(query, model, limit)
      .map(({ sequence }) => sequence)
      .reverse();
  }

  lastEndMs(model: string): number | null {
    const query = "SELECT max(end_ms) AS endMs FROM window_digests WHERE model = ?";
    return this.sql.get<{ endMs: number | null }>(query, model)?.endMs ?? null;
  }

  /** For one request: it remembers the large values that it has read. */
  history(model: string): History {
    const blob = <Value>(query: string, key: number | string): Value | undefined => {
      const row = this.sql.get<{ value: Buffer }>(query, model, key);
      return row && decode<Value>(row.value);
    };
    const part = <Value>(column: "head" | "fairness" | "figures", sequence: number): Value | undefined =>
      blob(`SELECT ${column} AS value FROM window_digests WHERE model = ? AND sequence = ?`, sequence);
    const json = <Value>(query: string, key: number | string): Value | undefined => {
      const text = this.sql.get<{ report: string | null }>(query, model, key)?.report;
      return text ? (JSON.parse(text) as Value) : undefined;
    };
    const inPeriod = `SELECT sequence FROM window_digests WHERE model = @model AND ${OVERLAPS} ORDER BY sequence`;
    return {
      model,
      sequences: ({ fromMs, toMs }) =>
        this.sql.all<{ sequence: number }>(inPeriod, { model, fromMs, toMs }).map(({ sequence }) => sequence),
      head: (sequence) => part("head", sequence),
      figures: (sequence) => part("figures", sequence),
      fairness: (sequence) => new Map(part("fairness", sequence)),
      report: remembering((sequence) => json("SELECT report FROM windows WHERE model = ? AND sequence = ?", sequence)),
      columns: remembering(
        (id) =>
          blob<DigestColumn[]>("SELECT columns AS value FROM window_references WHERE model = ? AND id = ?", id) ?? [],
      ),
      reference: remembering((id) =>
        json<ReferenceReport>("SELECT report FROM window_references WHERE model = ? AND id = ?", id),
      ),
    };
  }

  /** A window closes while its reference is still the pinned one, so this is the moment to copy it. */
  private keepReference(report: WindowReport): void {
    const { model } = report;
    const row = this.sql.get<{ profile: Buffer }>("SELECT profile FROM profiles WHERE model = ?", model);
    const profile = row && decode<ReferenceProfile>(row.profile);
    const reference = profile?.id === report.reference ? reportReference(model, profile) : undefined;
    this.sql.run(
      `DELETE FROM window_references
       WHERE model = @model AND id NOT IN (SELECT reference FROM window_digests WHERE model = @model)`,
      { model },
    );
    this.sql.run(
      "INSERT INTO window_references VALUES (?, ?, ?, ?)",
      model,
      report.reference,
      encode(columnsOf(report, reference)),
      reference ? JSON.stringify(reference) : null,
    );
  }
}
