import { rowAt } from "../models/rows.js";
import { cellOf, cellsOf } from "../models/table.js";
import type { AuditContext, Finding } from "./check.js";
import type { ExampleDecision } from "./report.js";

export function exampleOf({ table, baseline, candidate }: AuditContext, row: number): ExampleDecision {
  return {
    features: cellsOf(table.features, rowAt(table.rows, row)),
    accepted: { baseline: baseline.decisions.accepted[row] === 1, candidate: candidate.decisions.accepted[row] === 1 },
  };
}

export function flipExample(context: AuditContext, row: number, variant: ArrayLike<number>): ExampleDecision {
  const example = exampleOf(context, row);
  const cells = context.table.features.map((feature, j) => [feature.name, cellOf(feature, variant[j])] as const);
  return { ...example, flippedBy: Object.fromEntries(cells.filter(([name, cell]) => cell !== example.features[name])) };
}

/** As many of the rows as the settings allow, those of groups that failed first. */
export function chooseExamples(context: AuditContext, finding: Finding, rows: readonly number[]): number[] {
  const failed = context.groups.filter((_, index) => finding.groups?.[index].status === "fail");
  const harmed = rows.filter((row) => failed.some(({ members }) => members[row] === 1));
  return [...new Set([...harmed, ...rows])].slice(0, context.settings.examples);
}
