import type { OutcomeProfile } from "../../src/outcomes/outcome-summary.js";
import type { KeptReport, RollUpPart } from "../../src/pipeline/kept-report.js";
import type { StoredWindow, WindowStore } from "../../src/pipeline/store.js";
import { summaryWithoutRows } from "../../src/pipeline/without-rows.js";
import type { WindowSummaryState } from "../../src/windows/window-summary.js";
import { decode, encode } from "./codec.js";
import { DigestTable, OVERLAPS } from "./digest-table.js";
import { LatestLabelled } from "./latest-labelled.js";
import type { Retention } from "./retention.js";
import { AWAITS_ROLL_UP, RollUpTable } from "./roll-up-table.js";
import type { Statements } from "./statements.js";

export interface Period {
  readonly fromMs: number;
  readonly toMs: number;
}

const ALWAYS: Period = { fromMs: -Infinity, toMs: Infinity };

const spanOf = ({ start, end }: KeptReport): (number | null)[] =>
  [start, end].map((time) => (time === null ? null : Date.parse(time)));

/** Closed windows. One without a serial is a roll-up, which takes no more labels. */
export class WindowTable implements WindowStore {
  readonly digests: DigestTable;
  readonly labelled = new LatestLabelled();
  readonly rollUpSize: number;
  private readonly rollUps: RollUpTable;

  constructor(
    private readonly sql: Statements,
    private readonly retention: Retention,
  ) {
    this.digests = new DigestTable(sql);
    this.rollUps = new RollUpTable(sql);
    const size = Math.min(retention.rollUpWindows, retention.summaries, retention.windows);
    this.rollUpSize = retention.rollUps > 0 && size > 1 ? size : Infinity;
  }

  add(serial: number, { report, outcomes }: StoredWindow, summary: () => WindowSummaryState): void {
    const { model, sequence } = report;
    const { windows, summaries, rows } = this.retention;
    this.insert(report, serial, outcomes);
    this.labelled.note(report);
    this.expire(model, sequence - windows);
    this.sql.run("DELETE FROM summaries WHERE model = ? AND sequence <= ?", model, sequence - summaries);
    if (summaries === 0) return;
    const kept = rows ? summary() : summaryWithoutRows(summary());
    this.sql.run("INSERT INTO summaries VALUES (?, ?, ?, ?, ?)", model, sequence, ...spanOf(report), encode(kept));
  }

  *partsFrom(model: string, sequence: number): Iterable<RollUpPart> {
    const places = this.sql.all<Omit<RollUpPart, "summary"> & { rowid: number }>(
      `SELECT summaries.rowid, sequence, version, windows.start_ms AS startMs, windows.end_ms AS endMs
       FROM summaries JOIN windows USING (model, sequence) WHERE model = ? AND sequence >= ? ORDER BY sequence`,
      model,
      sequence,
    );
    for (const { rowid, ...place } of places)
      for (const summary of this.readSummaries([{ rowid }])) yield { ...place, summary };
  }

  addRollUp(report: KeptReport, profile: OutcomeProfile): void {
    this.rollUps.add(report, profile);
  }

  find(model: string, serial: number): StoredWindow | undefined {
    const row = this.sql.get<{ report: string; outcomes: Buffer }>(
      "SELECT report, outcomes FROM windows WHERE model = ? AND serial = ?",
      model,
      serial,
    );
    return row && { report: JSON.parse(row.report) as KeptReport, outcomes: decode(row.outcomes) };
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
       WHERE model = ? AND version = ? ORDER BY sequence DESC`,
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
  *reports(model: string, limit = -1, period: Period = ALWAYS): Iterable<KeptReport> {
    const matching = this.sql.all<{ sequence: number }>(
      `SELECT sequence FROM windows WHERE model = @model AND ${OVERLAPS} ORDER BY sequence DESC LIMIT @limit`,
      { model, limit, ...period },
    );
    for (const { sequence } of matching.reverse()) {
      const row = this.sql.get<{ report: string }>(
        "SELECT report FROM windows WHERE model = ? AND sequence = ?",
        model,
        sequence,
      );
      if (row !== undefined) yield JSON.parse(row.report) as KeptReport;
    }
  }

  private insert(report: KeptReport, serial: number | null, outcomes: StoredWindow["outcomes"] | null): void {
    this.sql.run(
      "INSERT INTO windows VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
      ...[report.model, report.sequence, serial, report.version, ...spanOf(report)],
      JSON.stringify(report),
      outcomes && encode(outcomes),
    );
    this.digests.save(report);
  }

  /** A window outstays `through` until the last of its roll-up is due too. */
  private expire(model: string, through: number): void {
    for (const { report, replaces } of this.rollUps.takeDue(model, through)) {
      this.digests.forget(model, replaces);
      this.insert(report, null, null);
    }
    const remove = (which: string, bound: number): void => {
      const query = `DELETE FROM windows WHERE model = @model AND ${which} RETURNING sequence`;
      const sequences = this.sql.all<{ sequence: number }>(query, { model, bound }).map(({ sequence }) => sequence);
      this.digests.forget(model, sequences);
    };
    remove(`serial IS NOT NULL AND sequence <= @bound AND NOT ${AWAITS_ROLL_UP}`, through);
    remove(
      `sequence IN (SELECT sequence FROM windows WHERE model = @model AND serial IS NULL
         ORDER BY sequence DESC LIMIT -1 OFFSET @bound)`,
      this.retention.rollUps,
    );
  }
}
