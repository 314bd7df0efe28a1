// How PSCE's figures read, in the terminal and on a page alike. The dashboard may import types alone, so the
// sentences travel in the report.
import { percent, rounded } from "../../audit/wording.js";
import type { PsceSummary, Safety } from "./report.js";

/** Rounded down, so that a bound is never overstated. */
export function probability(value: number): string {
  return (Math.floor(value * 1000) / 1000).toFixed(3);
}

export function safetyText({ inSet, mean, variance, driftBudget }: Omit<Safety, "summary">): string {
  const interval = mean.high > mean.low ? ` (95% interval ${probability(mean.low)} to ${probability(mean.high)})` : "";
  const figures = `mean probability ${probability(mean.estimate)}${interval}, variance ${variance.estimate.toFixed(4)}`;
  const budget = driftBudget
    ? `; drift budget ${rounded(driftBudget.tight)} (the paper's: ${rounded(driftBudget.paper)})`
    : "";
  return `${inSet ? "In the set" : "Not in the set"}: ${figures}${budget}.`;
}

export function summaryText(summary: Omit<PsceSummary, "summary">): string[] {
  const { sampler, draws, delta, epsilon, searched, validity, inSet, bounds } = summary;
  const measures = Object.entries({
    Implausibility: summary.implausibility,
    IM1: summary.im1,
    "Robustness ratio": summary.robustnessRatio,
  }).flatMap(([name, value]) => (typeof value === "number" ? [` ${name} ${rounded(value)}.`] : []));
  return [
    `Sampler: ${sampler}. The set asks for a mean probability of ${Number((1 - delta).toPrecision(12))} and a variance of at most ${epsilon}, over ${draws}.`,
    ...(inSet === null || validity === null
      ? []
      : [
          `In the set: ${Math.round(inSet * searched)} of ${searched}. Validity ${percent(validity)}.${measures.join("")}`,
        ]),
    ...(inSet !== null && inSet < 1 ? ["A larger --delta asks for less; some models are never that sure."] : []),
    ...(inSet !== null && inSet < 1 && sampler === "laplace"
      ? ["If the model was trained on more rows, set explain.psce.trainingRows: fewer make it seem less sure."]
      : []),
    bounds.applicable
      ? `A drift budget is the KL divergence up to which the mean over weights stays at 0.5, under ${bounds.reason}. It promises nothing of one retrained file.`
      : `Drift budget: not applicable, since ${bounds.reason}.`,
  ];
}
