import type { AuditReport, CheckResult } from "../../src/audit/report.js";
import { exampleLines, figureTable, footnotes, needsAttention, plain, statusText, worstFirst } from "./format-parts.js";

/** The report in plain words for a terminal, without a final newline. Checks that pass get two lines. */
export function formatAuditReport(report: AuditReport): string {
  const lines = [`Audit verdict: ${report.verdict.toUpperCase()}`, report.summary];
  for (const check of worstFirst(report.checks)) {
    lines.push("", `${check.name}: ${statusText(check)}`);
    lines.push(...(needsAttention(check) ? detailLines(check) : [`  ${check.headline ?? check.summary}`]));
  }
  const notes = footnotes(report);
  return [...lines, ...(notes.length > 0 ? ["", ...notes] : [])].map(plain).join("\n");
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
