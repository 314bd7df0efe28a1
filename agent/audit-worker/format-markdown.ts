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

/** GitHub refuses a comment of more than 65,536 characters. */
const MOST_CHARACTERS = 60_000;

/** The report as a comment on a pull request, in GitHub's Markdown. */
export function formatAuditMarkdown(report: AuditReport): string {
  const checks = worstFirst(report.checks);
  const overview = checks.map((check) => [check.name, statusText(check), check.headline ?? check.summary]);
  const blocks = [`## Model audit: ${report.verdict.toUpperCase()}`, paragraph(report.summary)];
  if (checks.length > 0) blocks.push(table([["Check", "Status", "Finding"], ...overview]));
  for (const check of checks.filter((one) => needsAttention(one) || brokenRules(one).length > 0)) {
    const full = section(check);
    const fits = blocks.join("\n\n").length + full.length <= MOST_CHARACTERS;
    blocks.push(fits ? full : `The details of ${text(check.name)} are too long for a comment: see the JSON report.`);
  }
  return `${[...blocks, ...footnotes(report).map(paragraph)].join("\n\n")}\n`;
}

function section(check: CheckResult): string {
  const figures = figureTable(check);
  // Inside a fence nothing is markup, and no line can close it, since each begins with a word of ours.
  const examples = (check.examples ?? []).map((example) => exampleLines(example).map(plain).join("\n")).join("\n\n");
  const title = check.examples?.some((example) => "rule" in example) ? "Rules" : "Example rows";
  return [
    `### ${text(check.name)}: ${statusText(check)}`,
    paragraph(check.summary),
    ...(figures.length > 0 ? [table(figures)] : []),
    ...(examples ? [`<details><summary>${title}</summary>`, `\`\`\`text\n${examples}\n\`\`\``, "</details>"] : []),
  ].join("\n\n");
}

function table([header, ...rows]: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(" | ")} |`;
  return [header.map(text), header.map(() => "---"), ...rows.map((row) => row.map(text))].map(line).join("\n");
}

/** Users' names and categories stay text. GitHub links mentions and addresses even when escaped, so those are split. */
function text(raw: string): string {
  return plain(raw)
    .replace(/[\\`*_[\]<>|~&$#]/g, "\\$&")
    .replace(/@|#|:(?=\S)|\bwww(?=\.)/gi, "$&&#8203;");
}

function paragraph(raw: string): string {
  return text(raw.trim()).replace(/^(\d*)([-+=]|[.)](?= ))/, "$1\\$2");
}
