// An audit asks whether a row is accepted. An explanation asks which class it gets, and how it could get another.
import { type Decider, deciderOf, type DecisionRule } from "../models/decider.js";
import { type Model, UNSCORED } from "../models/model.js";
import type { Rows } from "../models/rows.js";

export interface Outcome {
  /** Null for a row that the model cannot score. */
  readonly label: string | null;
  /** A regression's output, the positive class's score of two, or the decided class's of more. */
  readonly score: number;
}

/** The model's decision on each row, under the rule's threshold where it has one. */
export async function outcomesOf(model: Model, rule: DecisionRule, rows: Rows): Promise<Outcome[]> {
  const { classes } = model;
  const predictions = await model.predict(rows);
  const { labels, scores } = predictions;
  const scored = { ...model, predict: () => Promise.resolve(predictions) };
  const decider = classes.length > 2 ? null : deciderOf(scored, { ...rule, favourable: undefined });
  const isPositive = (await decider?.decide(rows))?.accepted;

  return Array.from(labels, (label, row): Outcome => {
    if (label === UNSCORED) return { label: null, score: NaN };
    const own = scores.subarray(row * classes.length, (row + 1) * classes.length);
    if (!decider) return { label: classes[label], score: own[label] };
    const positive = classes.indexOf(decider.favourable);
    const score =
      model.scale === "logit" ? own[positive] - own[1 - positive] : own[model.scale === "value" ? 1 : positive];
    return { label: classes[isPositive?.[row] ? positive : 1 - positive], score };
  });
}

/** Accepts every row that the model can score and does not give this class. */
export function awayFrom(model: Model, rule: DecisionRule, label: string): Decider {
  const staying = deciderOf(model, { ...rule, favourable: label });
  return {
    model,
    favourable: `not ${label}`,
    async decide(rows) {
      const { accepted, margins } = await staying.decide(rows);
      return {
        accepted: accepted.map((stays, row) => Number(stays === 0 && !Number.isNaN(margins[row]))),
        margins: margins.map((margin) => -margin),
      };
    },
  };
}
