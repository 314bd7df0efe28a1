import type { WindowReport } from "../../src/evaluation/report.js";
import type { StoredWindow, WindowStore } from "../../src/pipeline/store.js";
import type { WindowSummaryState } from "../../src/windows/window-summary.js";
import { decode, encode } from "./codec.js";
import { DigestTable, OVERLAPS } from "./digest-table.js";
import { LatestLabelled } from "./latest-labelled.js";
import type { Retention } from "./retention.js";
import type { Statements } from "./statements.js";

export interface Period {
  readonly fromMs: number;
  readonly toMs: number;
}

const ALWAYS: Period = { fromMs: -Infinity, toMs: Infinity };

export class WindowTable implements WindowStore {
  readonly digests: DigestTable;
  readonly labelled = new LatestLabelled();

  constructor(
    private readonly sql: Statements,
    private readonly retention: Retention,
  ) {
    this.digests = new DigestTable(sql);
  }

  add(serial: number, { report, outcomes }: StoredWindow, summary: () => WindowSummaryState): void {
    const { model, sequence } = report;
    const span = [report.start, report.end].map((time) => (time === null ? null : Date.parse(time)));
    this.sql.run(
      "INSERT INTO windows VALUES (?, ?, ?, ?, ?, ?, ?)",
      model,
      sequence,
      serial,
      ...span,
      JSON.stringify(report),
      encode(outcomes),
    );
    this.sql.run("DELETE FROM windows WHERE model = ? AND sequence <= ?", model, sequence - this.retention.windows);
    this.digests.save(report);
    this.labelled.note(report);
    this.digests.forgetUpTo(model, sequence - this.retention.windows);
    this.sql.run("DELETE FROM summaries WHERE model = ? AND sequence <= ?", model, sequence - this.retention.summaries);
    if (this.retention.summaries > 0)
      this.sql.run("INSERT INTO summaries VALUES (?, ?, ?, ?, ?)", model, sequence, ...span, encode(summary()));
  }

  find(model: string, serial: number): StoredWindow | undefined {
    const row = this.sql.get<{ report: string; outcomes: Buffer }>(
      "SELECT report, outcomes FROM windows WHERE model = ? AND serial = ?",
      model,
      serial,
    );
    return row && { report: JSON.parse(row.report) as WindowReport, outcomes: decode(row.outcomes) };
  }

  replace(serial: number, { report, outcomes }: StoredWindow): void {
    this.sql.run(
      "UPDATE windows SET report = ?, outcomes = ? WHERE model = ? AND serial = ?",
      JSON.stringify(report),
      encode(outcomes),
      report.model,
      serial,
    );
    this.digests.save(report);
    this.labelled.note(report);
  }

  *summaries(model: string, period: Period = ALWAYS): Iterable<WindowSummaryState> {
    const matching = this.sql.all<{ rowid: number }>(
      `SELECT rowid FROM summaries WHERE model = @model AND ${OVERLAPS} ORDER BY sequence DESC`,
      { model, ...period },
    );
    yield* this.readSummaries(matching);
  }

  /** One version's summaries, newest first, without the cost of reading the others'. */
  *summariesOfVersion(model: string, version: string): Iterable<WindowSummaryState> {
    const matching = this.sql.all<{ rowid: number }>(
      `SELECT summaries.rowid FROM summaries JOIN windows USING (model, sequence)
       WHERE model = ? AND report ->> 'version' = ? ORDER BY sequence DESC`,
      model,
      version,
    );
    yield* this.readSummaries(matching);
  }

  private *readSummaries(matching: readonly { rowid: number }[]): Iterable<WindowSummaryState> {
    for (const { rowid } of matching) {
      const row = this.sql.get<{ state: Buffer }>("SELECT state FROM summaries WHERE rowid = ?", rowid);
      if (row !== undefined) yield decode(row.state);
    }
  }

  /** The latest `limit` reports of a period, oldest first, read one at a time. */
  *reports(model: string, limit = -1, period: Period = ALWAYS): Iterable<WindowReport> {
    const matching = this.sql.all<{ serial: number }>(
      `SELECT serial FROM windows WHERE model = @model AND ${OVERLAPS} ORDER BY sequence DESC LIMIT @limit`,
      { model, limit, ...period },
    );
    for (const { serial } of matching.reverse()) {
      const row = this.sql.get<{ report: string }>(
        "SELECT report FROM windows WHERE model = ? AND serial = ?",
        model,
        serial,
      );
      if (row !== undefined) yield JSON.parse(row.report) as WindowReport;
    }
  }
}
