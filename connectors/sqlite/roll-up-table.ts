// Roll-ups wait here, unseen, until the windows that they stand for pass out of retention.
import type { OutcomeProfile, OutcomeSummaryState } from "../../src/outcomes/outcome-summary.js";
import { type KeptReport, withLateLabels } from "../../src/pipeline/kept-report.js";
import { decode, encode } from "./codec.js";
import type { Statements } from "./statements.js";

const MEMBERS = "model = @model AND version = @version AND sequence BETWEEN @first AND @sequence";

/** True of a row of `windows` that a waiting roll-up stands for. */
export const AWAITS_ROLL_UP = `EXISTS (
  SELECT 1 FROM roll_ups WHERE roll_ups.model = windows.model AND roll_ups.version = windows.version
    AND windows.sequence BETWEEN roll_ups.first AND roll_ups.sequence)`;

export class RollUpTable {
  constructor(private readonly sql: Statements) {}

  add(report: KeptReport, profile: OutcomeProfile): void {
    const { model, version, sequence, rolledUp } = report;
    this.sql.run(
      "INSERT INTO roll_ups VALUES (?, ?, ?, ?, ?, ?)",
      ...[model, sequence, version, rolledUp?.firstSequence ?? sequence],
      JSON.stringify(report),
      encode(profile),
    );
  }

  /** Removes the roll-ups that end at or before `through`, with their windows, whose late labels they take over. */
  takeDue(model: string, through: number): { report: KeptReport; replaces: number[] }[] {
    const due = this.sql.all<{ sequence: number; version: string; first: number; report: string; profile: Buffer }>(
      "DELETE FROM roll_ups WHERE model = ? AND sequence <= ? RETURNING sequence, version, first, report, profile",
      model,
      through,
    );
    return due.map(({ report, profile, ...place }) => {
      const members = this.sql.all<{ sequence: number; outcomes: Buffer }>(
        `DELETE FROM windows WHERE ${MEMBERS} RETURNING sequence, outcomes`,
        {
          model,
          ...place,
        },
      );
      const outcomes = members.map((member) => decode<OutcomeSummaryState>(member.outcomes));
      const made = JSON.parse(report) as KeptReport;
      const hasAll = outcomes.length === made.rolledUp?.windows;
      const replaces = members.map(({ sequence }) => sequence);
      return { report: hasAll ? withLateLabels(made, outcomes, decode(profile)) : made, replaces };
    });
  }
}
