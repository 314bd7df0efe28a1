import { percent, rounded } from "../../src/audit/wording.js";
import type {
  Cells,
  Decided,
  ExplainedCounterfactual,
  ExplainedShap,
  ExplainReport,
  Explanation,
} from "../../src/counterfactuals/explain/report.js";
import type { Cell } from "../../src/events/column.js";
import { DISTRIBUTIONS, ruleLines } from "./format-rules.js";
import { printable } from "./terminal.js";

const MOST_LISTED = 8;

/** The report in plain words for a terminal, without a final newline. */
export function formatExplainReport(report: ExplainReport): string {
  const lines = [
    ...report.explanations.flatMap((row) => [...rowLines(row), ""]),
    ...summaryLines(report),
    ...(report.generator?.notes ?? []),
  ];
  // A line break inside a name or a category must not pass for a line of the report.
  return lines.map((line) => printable(line.replace(/[\n\p{Zl}\p{Zp}]/gu, " "))).join("\n");
}

function rowLines(explanation: Explanation): string[] {
  const { row, features, counterfactuals = [], diversity, shap, rule, note } = explanation;
  const heading =
    explanation.prediction === null ? `Row ${row}` : `Row ${row}: the model predicts ${outcome(explanation)}.`;
  if (note !== undefined) return [heading, `  ${note}`];
  if (shap !== undefined) return [heading, ...shapLines(shap, features)];
  if (rule !== undefined)
    return [heading, ...ruleLines(rule, String(explanation.prediction)).map((line) => `  ${line}`)];
  if (counterfactuals.length === 0) return [heading, "  No change that alters this was found. There may still be one."];
  return [
    heading,
    ...counterfactuals.flatMap((found) => [
      `  ${advice(features, found)}`,
      ...(found.safety ? [`    ${found.safety.summary}`] : []),
    ]),
    ...(diversity
      ? [`  Two of these have ${percent(1 - diversity.unsharedChanges)} of their changes in common, on average.`]
      : []),
  ];
}

function outcome({ prediction, score }: Decided): string {
  if (score === null) return String(prediction);
  const shown = Number(score.toPrecision(6));
  return prediction === score && !Number.isInteger(score) ? String(shown) : `${prediction} (score ${shown})`;
}

function advice(features: Cells, found: ExplainedCounterfactual): string {
  const changes = found.changed.map(
    (name) => `${name} were ${cellText(found.features[name])} instead of ${cellText(features[name])}`,
  );
  const condition = changes.length > 1 ? `${changes.slice(0, -1).join(", ")} and ${changes.at(-1)}` : changes[0];
  const rank = found.agreement ? `; within the top ${percent(found.agreement.rank)} of the attributions` : "";
  const overwritten = found.conditioning === "approximate" ? "; approximate conditioning" : "";
  return `It would predict ${found.prediction} if ${condition} (cost ${rounded(found.cost)}${rank}${overwritten}).`;
}

function shapLines(shap: ExplainedShap, features: Cells): string[] {
  const subject = shap.class === null ? "The output is" : `The log-odds of ${shap.class} are`;
  const ranked = largestFirst(shap.values);
  const rest = ranked.slice(MOST_LISTED);
  const effect = (value: number): string => `${value > 0 ? "adds" : "takes away"} ${rounded(Math.abs(value))}`;
  return [
    `  ${subject} ${rounded(shap.output)}, against ${rounded(shap.expected)} on average${shap.exact ? "" : " (shares are estimates)"}:`,
    ...ranked
      .slice(0, MOST_LISTED)
      .map(([name, value]) => `    ${name} = ${cellText(features[name])} ${effect(value)}`),
    ...(rest.length > 0 ? [`    everything else ${effect(rest.reduce((total, [, value]) => total + value, 0))}`] : []),
  ];
}

function ruleSummaryLines({ explanations, importance, sampledBecause }: ExplainReport): string[] {
  const rules = explanations.flatMap(({ rule }) => rule ?? []);
  if (rules.length === 0) return [];
  const length = rules.reduce((total, { conditions }) => total + conditions.length, 0) / rules.length;
  const leading = largestFirst(importance).slice(0, MOST_LISTED);
  const uses = leading.map(([name, share]) => `${name} ${percent(share)}`).join(", ");
  return [
    ...(rules.length > 1 && uses ? [`Rules have ${rounded(length)} conditions on average. Most used: ${uses}.`] : []),
    `A rule's share is over all the features: ${DISTRIBUTIONS[rules[0].distribution]}.`,
    ...(sampledBecause ? [`The model was sampled, not counted, because ${sampledBecause}.`] : []),
  ];
}

function summaryLines(report: ExplainReport): string[] {
  const { method, explanations, importance, agreement, device, runtime } = report;
  const ran = `Ran on ${device} with ${runtime}.`;
  if (method === "rule") return [...ruleSummaryLines(report), ran];
  const lines: string[] = [];
  if (method !== "shap") {
    const found = explanations.filter(({ counterfactuals }) => counterfactuals?.length).length;
    lines.push(
      `Found counterfactuals for ${found} of ${explanations.length} ${explanations.length === 1 ? "row" : "rows"}.`,
    );
  }
  const leading = largestFirst(importance).slice(0, MOST_LISTED);
  if (leading.length > 0 && explanations.length > 1) {
    const list = leading.map(([name, value]) => `${name} ${rounded(value)}`).join(", ");
    lines.push(`${method === "shap" ? "Mean absolute SHAP value" : "Mean change, as a share of the spread"}: ${list}.`);
  }
  if (typeof agreement === "number") lines.push(`Agreement with the attributions (cosine): ${rounded(agreement)}.`);
  return [...lines, ...(report.psce?.summary ?? []), ran];
}

function largestFirst(values: Readonly<Record<string, number>>): [string, number][] {
  return Object.entries(values)
    .filter(([, value]) => value !== 0)
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
}

/** An answer lies at the boundary, so a number keeps every digit that a model of 32-bit floats can tell. */
function cellText(cell: Cell): string {
  if (typeof cell !== "number" || Number.isInteger(cell)) return String(cell ?? "missing");
  const shortened = [6, 7, 8, 9].map((digits) => Number(cell.toPrecision(digits)));
  return String(shortened.find((value) => Math.fround(value) === Math.fround(cell)) ?? cell);
}
