// How right, and how well calibrated, a model is on labelled rows.
import { decidedClasses } from "../../models/decided-classes.js";
import type { Decider } from "../../models/decider.js";
import type { Model } from "../../models/model.js";
import type { Rows } from "../../models/rows.js";
import { mean, sum } from "../../stats/descriptive.js";

export interface Quality {
  readonly accuracy: number;
  /** The mean squared error of the probabilities, halved so that with two classes it is that of one of them. */
  readonly brier: number;
  /** The expected gap between the likeliest class's probability and how often it is right, over ten equal bins. */
  readonly calibrationError: number;
}

const BINS = 10;

export function softmax(logits: ArrayLike<number>): number[] {
  const all = Array.from(logits);
  return all.map((logit) => 1 / sum(all.map((other) => Math.exp(other - logit))));
}

/** By row. Scores that are no probabilities are read as logits. */
export async function probabilitiesOf(model: Model, rows: Rows): Promise<number[][]> {
  const [{ scores }, { length }] = [await model.predict(rows), model.classes];
  return Array.from({ length: rows.count }, (_, row) => {
    const own = scores.subarray(row * length, (row + 1) * length);
    return model.scale === "probability" ? [...own] : softmax(own);
  });
}

export async function qualityOf(decider: Decider, rows: Rows, labels: readonly number[]): Promise<Quality> {
  const [decided, probabilities] = [await decidedClasses(decider, rows), await probabilitiesOf(decider.model, rows)];
  const gaps = new Float64Array(BINS);
  const errors = probabilities.map((own, row) => {
    const top = Math.max(...own);
    gaps[Math.min(BINS - 1, Math.floor(top * BINS))] += top - Number(own.indexOf(top) === labels[row]);
    return sum(own.map((chance, k) => (chance - Number(k === labels[row])) ** 2)) / 2;
  });
  return {
    accuracy: mean(labels.map((label, row) => Number(decided[row] === label))),
    brier: mean(errors),
    calibrationError: sum(gaps.map(Math.abs)) / rows.count,
  };
}
