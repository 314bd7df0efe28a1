// How an audit's metrics are named and shown. One that is not listed here still appears, under its own name.
import type { Metrics } from "../../../src/audit/report.js";
import { capitalised, fixed, type Format, number, percent } from "../format.js";

/** A figure of both versions. Some checks have one only for the candidate. */
export interface Pair {
  readonly title: string;
  readonly baseline: number | null;
  readonly candidate: number | null;
  readonly format: Format;
  /** The end of its bars' scale, which the same figure of other features shares. */
  readonly most: number;
}

/**
 * In the order they are shown. A check's first figure stands for it in the table of checks. A name that two checks use
 * in different senses says whose it is.
 */
const KNOWN: readonly (readonly [name: string, title: string, format: Format, check?: string])[] = [
  ["TypicalCost", "Typical cost of recourse", number],
  ["Cost", "Mean cost of recourse", number],
  ["NotFound", "No recourse found", percent],
  ["Coverage", "Realistic recourse found", percent, "realistic-recourse"],
  ["Sparsity", "Features changed", number],
  ["Gower", "Gower's distance", number],
  ["Changes", "Rows that change", percent],
  ["Accuracy", "Accuracy", percent],
  ["Auc", "AUC", percent],
  ["Accepted", "Accepted", percent],
  ["Flips", "Decisions that flip", percent],
  ["PgdFlips", "Decisions that PGD flips", percent],
  ["FgsmFlips", "Decisions that FGSM flips", percent],
  ["PgdAccuracy", "Accuracy under PGD", percent],
  ["FgsmAccuracy", "Accuracy under FGSM", percent],
  ["ProtectedShare", "Attribution on protected features", percent],
  ["Implausibility", "Distance to real rows (IP)", number],
  ["Mmd", "MMD from real rows (IP*)", number],
  ["Reliance", "Reliance on", percent],
  ["Excir", "ExCIR of", fixed],
  ["Information", "MCIR of", fixed],
  ["RulePrecision", "Precision of the baseline's rules", percent],
  ["RuleLength", "Conditions in a rule", number],
  ["ProtectedInRules", "Rules with the protected", percent],
  ["InRules", "Rules with", percent],
  ["ScoreAgreement", "Logged scores reproduced", percent],
  ["PredictionAgreement", "Logged predictions reproduced", percent],
  ["Distance", "Size of a flipping edit", number],
  ["RelativeShift", "Shift in SHAP values", number],
  ["SpillOver", "Spill-over", number],
];

export function inWords(name: string): string {
  const [figure, ...feature] = name.split(":");
  const words = figure.replace(/(?<=[a-z])[A-Z\d]/g, (first) => ` ${first.toLowerCase()}`).replaceAll("-", " ");
  return capitalised(
    [
      words.replace(/^shap|\b(pgd|fgsm|mmd)\b/g, (short) => short.toUpperCase()),
      ...(feature.length > 0 ? [feature.join(":")] : []),
    ].join(": "),
  );
}

export function pairsOf(check: string, metrics: Metrics): Pair[] {
  const names = Object.keys(metrics).flatMap((key) => /^baseline(.+)/s.exec(key)?.[1] ?? []);
  const mostOf = (name: string): number => {
    const alike = names.filter((other) => other.split(":")[0] === name.split(":")[0]);
    const values = alike.flatMap((other) => [metrics[`baseline${other}`], metrics[`candidate${other}`]]);
    return Math.max(...values.map((value) => Math.abs(value ?? 0)));
  };
  const pair = (name: string, title: string, format: Format): Pair => ({
    title,
    baseline: metrics[`baseline${name}`],
    candidate: metrics[`candidate${name}`] ?? null,
    format,
    // Shares are drawn out of the whole, so that a small one looks small.
    most: format === percent ? 1 : mostOf(name),
  });
  const known = KNOWN.flatMap(([figure, title, format, owner = check]) =>
    names
      .filter((name) => owner === check && name.split(":")[0] === figure)
      .map((name) => pair(name, `${title} ${name.slice(figure.length + 1)}`.trim(), format)),
  );
  if ("broken" in metrics)
    known.unshift({ title: "Advice broken", baseline: null, candidate: metrics.broken, format: percent, most: 1 });
  const pairs = known.length > 0 ? known : names.map((name) => pair(name, inWords(name), number));
  return pairs.filter(({ baseline, candidate }) => baseline !== null || candidate !== null);
}
