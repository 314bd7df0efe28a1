import type { AuditReport, CheckResult } from "../../src/audit/report.js";
import {
  brokenRules,
  exampleLines,
  figureTable,
  footnotes,
  needsAttention,
  plain,
  statusText,
  worstFirst,
} from "./format-parts.js";

/** The report in plain words for a terminal, without a final newline. Checks that pass are brief. */
export function formatAuditReport(report: AuditReport): string {
  const lines = [`Audit verdict: ${report.verdict.toUpperCase()}`, report.summary];
  for (const check of worstFirst(report.checks)) {
    lines.push("", `${check.name}: ${statusText(check)}`);
    lines.push(...(needsAttention(check) ? detailLines(check) : briefLines(check)));
  }
  const notes = footnotes(report);
  return [...lines, ...(notes.length > 0 ? ["", ...notes] : [])].map(plain).join("\n");
}

function briefLines(check: CheckResult): string[] {
  const widest = brokenRules(check).slice(0, 1).flatMap(exampleLines);
  return [`  ${check.headline ?? check.summary}`, ...widest.map((line) => `    ${line}`)];
}

function detailLines(check: CheckResult): string[] {
  const examples = (check.examples ?? []).flatMap((example, index) => [
    "",
    `  Example ${index + 1}`,
    ...exampleLines(example).map((line) => `    ${line}`),
  ]);
  return [`  ${check.summary}`, ...aligned(figureTable(check)).map((line) => `  ${line}`), ...examples];
}

export function aligned(table: readonly (readonly string[])[]): string[] {
  const widths = (table[0] ?? []).map((_, column) => Math.max(...table.map((row) => row[column].length)));
  return table.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join("  ")
      .trimEnd(),
  );
}
