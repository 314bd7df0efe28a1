import type { AuditReport, CheckResult, ExampleRecourse, ExampleRow, GroupResult } from "../../src/audit/report.js";
import { percent, rounded, signedPercent } from "../../src/audit/wording.js";
import type { Cell } from "../../src/events/column.js";

/** Control characters, line separators and bidirectional overrides: each could rewrite what the reader sees. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** The report in plain words for a terminal, without a final newline. */
export function formatAuditReport(report: AuditReport): string {
  const lines = [`Audit verdict: ${report.verdict.toUpperCase()}`, report.summary];
  for (const check of report.checks) lines.push("", ...checkLines(check, report.summary));
  if (report.device !== null) {
    lines.push("", `Ran on ${report.device}${report.runtime ? ` with ${report.runtime}` : ""}.`);
  }
  lines.push(...(report.notes ?? []));
  return lines.map((line) => line.replace(UNPRINTABLE, escaped)).join("\n");
}

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

function checkLines(check: CheckResult, alreadySaid: string): string[] {
  const lines = [`${check.name}: ${check.status}`];
  if (!alreadySaid.includes(check.summary)) lines.push(`  ${check.summary}`);
  if (check.metrics.baselineCost !== undefined) lines.push(...costTable(check));
  for (const [index, example] of (check.examples ?? []).entries()) {
    lines.push(
      "",
      `  Example ${index + 1}`,
      `    baseline:  ${advice(example, example.baseline)}`,
      `    candidate: ${advice(example, example.candidate)}`,
    );
  }
  return lines;
}

function costTable(check: CheckResult): string[] {
  const table = [
    ["", "rows", "typical cost", "change (95% interval)", "mean cost", "none found", ""],
    costCells("everyone", { metrics: check.metrics }),
    ...(check.groups ?? []).map((group) => costCells(`${group.attribute} = ${group.group}`, group)),
  ];
  const widths = table[0].map((_, column) => Math.max(...table.map((row) => row[column].length)));
  return table.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column])).join("  ")}`.trimEnd());
}

function costCells(label: string, { metrics, status }: Pick<GroupResult, "metrics"> & { status?: string }): string[] {
  const show = (name: string, format: (value: number) => string): string => {
    const value = metrics[name];
    return typeof value === "number" ? format(value) : "n/a";
  };
  const [change, low, high] = ["typicalChange", "typicalChangeLow", "typicalChangeHigh"].map((key) =>
    show(key, signedPercent),
  );
  return [
    label,
    show("rows", String),
    `${show("baselineTypicalCost", rounded)} -> ${show("candidateTypicalCost", rounded)}`,
    low === "n/a" ? change : `${change} (${low} to ${high})`,
    `${show("baselineCost", rounded)} -> ${show("candidateCost", rounded)}`,
    `${show("baselineNotFound", percent)} -> ${show("candidateNotFound", percent)}`,
    status === "inconclusive" ? "too few rows" : (status ?? ""),
  ];
}

function advice(example: ExampleRow, recourse: ExampleRecourse | null): string {
  if (recourse === null) return "no way to be accepted was found";
  const changes = Object.entries(recourse.changes).map(
    ([name, value]) => `${name} ${cellText(example.features[name])} -> ${cellText(value)}`,
  );
  return changes.length === 0 ? "accepted as it is" : `${changes.join(", ")} (cost ${rounded(recourse.cost)})`;
}

function cellText(cell: Cell | undefined): string {
  if (typeof cell === "number") return String(Number.isInteger(cell) ? cell : Number(cell.toPrecision(6)));
  return cell ?? "missing";
}
