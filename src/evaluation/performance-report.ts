import type { EstimatedPerformance, PerformanceReport } from "./report.js";
import type { ExpectedTally } from "../outcomes/expected-tally.js";
import type { ClassTally, LabelTallyState } from "../outcomes/label-tally.js";
import type { OutcomeProfile, OutcomeSummary } from "../outcomes/outcome-summary.js";
import { POSITIVE_CLASS } from "../outcomes/read-outcomes.js";
import { type Centroids, walkTogether } from "../sketches/centroids.js";
import { finiteOrNull, mean, sum } from "../stats/descriptive.js";
import type { Moments } from "../stats/moments.js";
import { Z_95 } from "../stats/proportions.js";

export function reportPerformance(profile: OutcomeProfile, outcomes: OutcomeSummary): PerformanceReport {
  const labels = outcomes.labels.toState();
  const { task } = profile.rule;
  const { wrong, absoluteError: error } = labels.losses;
  const meanOf = (moments: Moments): number => (moments.count === 0 ? NaN : moments.mean);
  const meanSquaredError = error.squares / error.count + error.mean ** 2;
  const calibration = labels.reliability
    .filter(([scores]) => scores.count > 0)
    .map(([scores, happened]) => ({ count: scores.count, meanScore: scores.mean, observed: happened.mean }));
  const miscalibration = sum(calibration.map((bin) => bin.count * Math.abs(bin.meanScore - bin.observed)));
  return {
    task,
    labelled: labels.labelled,
    unusableLabels: labels.unusable,
    accuracy: finiteOrNull(1 - meanOf(wrong)),
    precision: overClasses(task, labels, ({ both, predicted }) => both / predicted),
    recall: overClasses(task, labels, ({ both, actual }) => both / actual),
    f1: overClasses(task, labels, ({ both, predicted, actual }) => (2 * both) / (predicted + actual)),
    auc: finiteOrNull(
      mean([...labels.rankings.values()].map((pair) => areaUnderCurve(...pair)).filter(Number.isFinite)),
    ),
    brier: finiteOrNull(meanOf(labels.brier)),
    calibrationError: finiteOrNull(miscalibration / sum(calibration.map((bin) => bin.count))),
    calibration,
    mae: finiteOrNull(meanOf(error)),
    rmse: finiteOrNull(Math.sqrt(meanSquaredError)),
    r2: finiteOrNull(1 - meanSquaredError / (labels.actual.squares / labels.actual.count)),
    estimated: estimate(profile, outcomes.expected),
  };
}

/** The positive class's figure, or the mean over the classes that occur, counting an undefined one as 0. */
function overClasses(
  task: PerformanceReport["task"],
  labels: LabelTallyState,
  figure: (tally: ClassTally) => number,
): number | null {
  if (task === "binary") {
    const positive = labels.classes.get(POSITIVE_CLASS);
    return positive === undefined ? null : finiteOrNull(figure(positive));
  }
  const present = [...labels.classes.values()].filter(({ predicted, actual }) => predicted + actual > 0);
  return finiteOrNull(mean(present.map((tally) => figure(tally) || 0)));
}

/** The chance that a member outscores a non-member, with ties counting half. */
function areaUnderCurve(members: Centroids, others: Centroids): number {
  let [wins, othersBelow] = [0, 0];
  walkTogether(members, others, (_, memberWeight, otherWeight) => {
    wins += memberWeight * (othersBelow + otherWeight / 2);
    othersBelow += otherWeight;
  });
  return wins / (sum(members.weights) * othersBelow);
}

function estimate({ rule, calibration }: OutcomeProfile, expected: ExpectedTally): EstimatedPerformance | null {
  const { rows, correct, variance, selected, positives, truePositives, reliance } = expected;
  if (calibration === null || rows === 0) return null;
  const accuracy = correct / rows;
  // Two errors: this window's labels are still to be drawn, and the calibration was fitted on a sample.
  // The second grows when the window's scores crowd where the reference had few.
  const fittingVariance = sum(
    calibration.decileRows.map((fitted, decile) => reliance[decile] ** 2 / Math.max(1, fitted)),
  );
  const half = (Z_95 * Math.sqrt(variance + fittingVariance)) / rows;
  const ifBinary = (value: number): number | null => (rule.task === "binary" ? finiteOrNull(value) : null);
  return {
    accuracy,
    accuracyInterval: [Math.max(0, accuracy - half), Math.min(1, accuracy + half)],
    precision: ifBinary(truePositives / selected),
    recall: ifBinary(truePositives / positives),
    f1: ifBinary((2 * truePositives) / (selected + positives)),
    calibrated: calibration.deciles.length > 0,
    blindTo: "concept drift",
  };
}
