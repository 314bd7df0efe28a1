import type { Estimate, FairnessFigure } from "../../../connectors/dashboard/bodies.js";
import type { Tone } from "../parts/icon.js";

export const RATES = {
  selectionRate: "Selection rate",
  truePositiveRate: "True-positive rate",
  falsePositiveRate: "False-positive rate",
  precision: "Precision",
} as const;

export type Rate = keyof typeof RATES;

/** Each compares the two groups that are furthest apart on its rate. */
export const FIGURES: readonly { figure: FairnessFigure; title: string; rate: Rate }[] = [
  { figure: "impactRatio", title: "Impact ratio", rate: "selectionRate" },
  { figure: "parityDifference", title: "Selection-rate gap", rate: "selectionRate" },
  { figure: "equalOpportunity", title: "True-positive gap", rate: "truePositiveRate" },
  { figure: "falsePositiveGap", title: "False-positive gap", rate: "falsePositiveRate" },
  { figure: "predictiveParity", title: "Precision gap", rate: "precision" },
];

/** As in the alerts, a limit is passed only when the whole interval is past it. */
export function judge(figure: FairnessFigure, estimate: Estimate, limit: number): { tone: Tone; text: string } {
  if (estimate === null) return { tone: "quiet", text: "Not measured" };
  const past = estimate.interval.filter((end) => (figure === "impactRatio" ? end < limit : end > limit)).length;
  if (past === 2) return { tone: "bad", text: "Past the limit" };
  return past === 1
    ? { tone: "wait", text: "Cannot be told from the limit" }
    : { tone: "good", text: "Within the limit" };
}
