// Which outputs the attributions explain.
import { classKey } from "../events/classes.js";
import { CLASS_SCORE_PREFIX, type ColumnBatch, PREDICTION, SCORE } from "../events/column-batch.js";
import type { OutcomeRule } from "../outcomes/outcome-rule.js";
import type { Outcomes } from "../outcomes/read-outcomes.js";
import { momentsOf } from "../stats/moments.js";
import type { ColumnProfile } from "./column-profile.js";
import type { Target } from "./encoded-rows.js";
import { encodeColumn } from "./schema.js";

const MOST_TARGETS = 10;
const CLASS_PREDICTION_PREFIX = `${PREDICTION}:`;

/** The first is the headline: the score, or among classes the positive one and otherwise the commonest. */
export function chooseTargets(rule: OutcomeRule, outputs: readonly ColumnProfile[], rows: ColumnBatch): Target[] {
  const scale = rule.scoreIsProbability ? "probability" : "score";
  const positiveFirst = (prefix: string, classes: readonly string[]): string[] =>
    classes
      .toSorted(
        (a, b) => Number(classKey(b) === rule.prediction.positive) - Number(classKey(a) === rule.prediction.positive),
      )
      .slice(0, MOST_TARGETS)
      .map((name) => prefix + name);
  const scoredClasses = [...rows.outputs]
    .filter(([name]) => name.startsWith(CLASS_SCORE_PREFIX))
    .map(([name, column]) => ({ name: name.slice(CLASS_SCORE_PREFIX.length), mean: momentsOf(column.numbers).mean }))
    .sort((a, b) => b.mean - a.mean)
    .map(({ name }) => name);
  if (scoredClasses.length > 0)
    return positiveFirst(CLASS_SCORE_PREFIX, scoredClasses).map((name) => ({ name, scale }));
  if (rows.outputs.has(SCORE)) return [{ name: SCORE, scale }];
  const prediction = outputs.find(({ schema }) => schema.name === PREDICTION)?.schema;
  if (prediction === undefined) return [];
  if (prediction.kind === "numeric") return [{ name: PREDICTION, scale: "score" }];
  if (rule.task !== "multiclass") return [{ name: PREDICTION, scale: "label" }];
  return positiveFirst(CLASS_PREDICTION_PREFIX, prediction.levels).map((name) => ({ name, scale: "label" }));
}

export function encodeTarget({ name, scale }: Target, batch: ColumnBatch, outcomes: Outcomes): Float64Array {
  if (scale !== "label") return encodeColumn({ name, kind: "numeric" }, batch.outputs.get(name), batch.length);
  if (name === PREDICTION) return outcomes.selected;
  const wanted = outcomes.classes.indexOf(classKey(name.slice(CLASS_PREDICTION_PREFIX.length)));
  return outcomes.predicted.map((index) => (Number.isNaN(index) ? NaN : Number(index === wanted)));
}
