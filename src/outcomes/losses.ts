import { learnVariation, type RowOrder, type Variation, variesInTime } from "../profile/variation.js";
import { type Moments, momentsOf } from "../stats/moments.js";
import type { OutcomeRule } from "./outcome-rule.js";
import type { Outcomes } from "./read-outcomes.js";

/** Each is a mean over the rows it applies to, and higher is worse: 1 − accuracy, 1 − recall, 1 − precision, MAE. */
export const LOSSES = ["wrong", "missed", "needless", "absoluteError"] as const;
export type Loss = (typeof LOSSES)[number];

export interface LossBaseline {
  readonly moments: Moments;
  readonly variation: Variation;
}

export function byLoss<Value>(valueOf: (loss: Loss) => Value): Record<Loss, Value> {
  return Object.fromEntries(LOSSES.map((loss) => [loss, valueOf(loss)])) as Record<Loss, Value>;
}

/** Per row; NaN where the loss does not apply. */
export function lossOfRows(loss: Loss, task: OutcomeRule["task"], outcomes: Outcomes): Float64Array {
  const { predicted, actual } = outcomes;
  return actual.map((truth, row) => {
    const error = Math.abs(predicted[row] - truth);
    if (task === "regression") return loss === "absoluteError" ? error : NaN;
    if (loss === "wrong") return Math.sign(error);
    if (task !== "binary") return NaN;
    return (loss === "missed" && truth === 1) || (loss === "needless" && predicted[row] === 1) ? error : NaN;
  });
}

export function learnLossBaselines(
  task: OutcomeRule["task"],
  outcomes: Outcomes,
  order: RowOrder,
): Record<Loss, LossBaseline> {
  return byLoss((loss) => {
    const rows = lossOfRows(loss, task, outcomes).filter((value) => !Number.isNaN(value));
    const moments = momentsOf(rows);
    const effectOf = (start: number, end: number): number =>
      Math.abs(momentsOf(rows.subarray(start, end)).mean - moments.mean);
    const ceiling = loss === "absoluteError" ? Infinity : 1 - moments.mean;
    const varies = order.inTimeOrder && variesInTime(rows);
    return { moments, variation: varies ? learnVariation(rows.length, order, effectOf, ceiling) : [] };
  });
}
