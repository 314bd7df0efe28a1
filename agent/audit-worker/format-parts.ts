// What the terminal, Markdown and JUnit forms of a report share: plain, unescaped cells and lines.
import type {
  AuditReport,
  CheckResult,
  Example,
  ExampleDecision,
  ExampleRecourse,
  ExampleRow,
  Metrics,
} from "../../src/audit/report.js";
import { WORST_FIRST } from "../../src/audit/run-checks.js";
import { finePercent, percent, rounded, signedPercent, signedPoints } from "../../src/audit/wording.js";
import type { Cell } from "../../src/events/column.js";
import { retentionLines } from "../output/format-rules.js";

/** Control characters, line separators and bidirectional overrides could each rewrite what the reader sees. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\ufffe\uffff]/gu;
const MOST_FEATURES = 24;
const FEWEST_MATCHING = 10;

export function plain(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function worstFirst(checks: readonly CheckResult[]): CheckResult[] {
  const ranks: readonly string[] = [...WORST_FIRST, "skipped"];
  return checks.toSorted((a, b) => ranks.indexOf(a.status) - ranks.indexOf(b.status));
}

export function needsAttention({ status }: CheckResult): boolean {
  return status !== "pass" && status !== "skipped";
}

export function statusText({ status, advisory }: CheckResult): string {
  if (advisory === undefined) return status;
  return advisory === status ? `${status} (advisory)` : `${status} (advisory; ${advisory} if enforced)`;
}

export function footnotes({ device, runtime, notes = [] }: AuditReport): string[] {
  return [...(device === null ? [] : [`Ran on ${device}${runtime ? ` with ${runtime}` : ""}.`]), ...notes];
}

interface TableColumn {
  readonly title: string;
  /** Undefined when the figures do not have it. */
  readonly cell: (metrics: Metrics) => string | undefined;
}
type Format = (value: number) => string;

function show(value: number | null | undefined, format: Format): string {
  return typeof value === "number" ? format(value) : "n/a";
}

function move(title: string, name: string, format: Format): TableColumn {
  const cell = (metrics: Metrics): string | undefined =>
    metrics[`baseline${name}`] === undefined
      ? undefined
      : `${show(metrics[`baseline${name}`], format)} -> ${show(metrics[`candidate${name}`], format)}`;
  return { title, cell };
}

function interval(title: string, name: string, format: Format): TableColumn {
  const cell = (metrics: Metrics): string | undefined => {
    if (metrics[name] === undefined) return undefined;
    const [estimate, low, high] = ["", "Low", "High"].map((end) => show(metrics[name + end], format));
    return low === "n/a" ? estimate : `${estimate} (${low} to ${high})`;
  };
  return { title, cell };
}

const ROWS: TableColumn = { title: "rows", cell: ({ rows }) => (rows === undefined ? undefined : show(rows, String)) };
const FLIPS = [move("flips", "Flips", finePercent), interval("points (95% interval)", "flipsDifference", signedPoints)];

const TABLES: Readonly<Record<string, readonly TableColumn[] | undefined>> = {
  "decisions-changed": [
    interval("changed (95% interval)", "changed", finePercent),
    { title: "close calls", cell: ({ closeCalls }) => closeCalls?.toString() },
    move("accepted", "Accepted", finePercent),
    interval("new disparity, points", "newDisparity", signedPoints),
  ],
  performance: [
    move("accuracy", "Accuracy", finePercent),
    interval("points (95% interval)", "accuracyDifference", signedPoints),
    move("AUC", "Auc", finePercent),
  ],
  "protected-flips": FLIPS,
  "irrelevant-flips": FLIPS,
  "perturbation-flips": FLIPS,
  robustness: [
    move("flips under PGD", "PgdFlips", finePercent),
    interval("points (95% interval)", "pgdFlipsDifference", signedPoints),
    move("under FGSM", "FgsmFlips", finePercent),
    move("accuracy under PGD", "PgdAccuracy", finePercent),
    move("protected attribution", "ProtectedShare", finePercent),
  ],
  plausibility: [
    move("distance to real rows (IP)", "Implausibility", rounded),
    interval("change (95% interval)", "implausibilityChange", signedPercent),
    interval("among real rows", "realImplausibility", rounded),
    move("MMD (IP*)", "Mmd", (value) => value.toFixed(3)),
    interval("difference", "mmdDifference", (value) => value.toFixed(3)),
  ],
  "attribution-change": [
    interval("largest change in ExCIR", "largestExcirChange", (value) => value.toFixed(2)),
    interval("in MCIR, nats", "largestInformationChange", (value) => value.toFixed(2)),
  ],
  "recourse-ledger": [
    interval("safe advice broken (95% interval)", "broken", percent),
    interval("modest advice", "modestBroken", percent),
    interval("PSCE advice", "psceBroken", percent),
  ],
  "shap-fragility": [
    interval("size of a flipping edit", "distanceChange", signedPercent),
    interval("shift in SHAP values", "relativeShiftChange", signedPercent),
  ],
  "cost-of-recourse": [
    move("typical cost", "TypicalCost", rounded),
    interval("change (95% interval)", "typicalChange", signedPercent),
    move("mean cost", "Cost", rounded),
    move("none found", "NotFound", percent),
    move("over the rest", "CostRatio", rounded),
  ],
  "realistic-recourse": [
    move("found", "Coverage", percent),
    move("features changed", "Sparsity", rounded),
    move("Gower", "Gower", rounded),
    interval("still accepted (95% interval)", "stillAccepted", percent),
    interval("disagreement", "disagreement", percent),
  ],
};

/** A header, then everyone and each group. Empty when the check has nothing to tabulate. */
export function figureTable({ name, metrics, groups = [] }: CheckResult): string[][] {
  if (name === "rule-retention") return ruleTable(metrics);
  const rows = [
    { label: "everyone", metrics, status: "" },
    ...groups.map((group) => ({
      label: `${group.attribute} = ${group.group}`,
      metrics: group.metrics,
      status: group.status === "inconclusive" ? "too few rows" : group.status,
    })),
  ];
  const columns = [ROWS, ...(TABLES[name] ?? [])].filter(({ cell }) => rows.some((row) => cell(row.metrics)));
  if (columns.length < 2 && groups.length === 0) return [];
  return [
    ["", ...columns.map(({ title }) => title), ""],
    ...rows.map((row) => [row.label, ...columns.map(({ cell }) => cell(row.metrics) ?? ""), row.status]),
  ];
}

/** How often each feature is in the two versions' rules. */
function ruleTable(metrics: Metrics): string[][] {
  const features = Object.keys(metrics).flatMap((key) => {
    const found = /^baseline((Protected)?InRules:(.*))$/s.exec(key);
    if (found === null) return [];
    return [[found[2] ? `${found[3]} (protected)` : found[3], move("", found[1], percent).cell(metrics) ?? ""]];
  });
  return features.length === 0 ? [] : [["feature", "share of the rules"], ...features];
}

/** The broken rules that are worth reading even when their check passes. Any retrain breaks some of a row or two. */
export function brokenRules({ examples = [] }: CheckResult): Example[] {
  return examples.filter(
    (example) => "rule" in example && example.broken && example.rule.recent.matching >= FEWEST_MATCHING,
  );
}

export function exampleLines(example: Example): string[] {
  if ("rule" in example) return retentionLines(example);
  const cells = Object.entries(example.features).map(([name, cell]) => `${name} ${cellText(cell)}`);
  const more = cells.length > MOST_FEATURES ? `, and ${cells.length - MOST_FEATURES} more` : "";
  const row = `row:       ${cells.slice(0, MOST_FEATURES).join(", ")}${more}`;
  if ("accepted" in example) return [row, ...decisionLines(example)];
  return [row, `baseline:  ${advice(example, example.baseline)}`, `candidate: ${advice(example, example.candidate)}`];
}

function decisionLines(example: ExampleDecision): string[] {
  const { accepted, label, flippedBy } = example;
  const advised = Object.entries(example.advice ?? {}).map(([name, cell]) => `${name} to ${cellText(cell)}`);
  const word = (isAccepted: boolean): string => (isAccepted ? "accepted" : "refused");
  const flip = flippedBy && `, but ${word(!accepted.candidate)} after ${changesText(example, flippedBy)}`;
  return [
    ...(label === undefined ? [] : [`label:     ${cellText(label)}`]),
    ...(advised.length > 0 ? [`advised:   ${advised.join(", ")}`] : []),
    `baseline:  ${word(accepted.baseline)}${flip ? " either way" : ""}`,
    `candidate: ${word(accepted.candidate)}${flip ?? ""}`,
  ];
}

function advice(example: ExampleRow, recourse: ExampleRecourse | null): string {
  if (recourse === null) return "no way to be accepted was found";
  const changes = changesText(example, recourse.changes);
  return changes === "" ? "accepted as it is" : `${changes} (cost ${rounded(recourse.cost)})`;
}

function changesText({ features }: ExampleRow | ExampleDecision, changes: Readonly<Record<string, Cell>>): string {
  return Object.entries(changes)
    .map(([name, value]) => `${name} ${cellText(features[name])} -> ${cellText(value)}`)
    .join(", ");
}

function cellText(cell: Cell | undefined): string {
  if (typeof cell === "number") return String(Number.isInteger(cell) ? cell : Number(cell.toPrecision(6)));
  return cell ?? "missing";
}
