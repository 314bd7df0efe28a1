import { classKey } from "../events/classes.js";
import { mapCells, missingColumn } from "../events/column.js";
import { CLASS_SCORE_PREFIX, type ColumnBatch, LABEL, PREDICTION, SCORE } from "../events/column-batch.js";
import { encodeColumn } from "../profile/schema.js";
import { type OutcomeRule, sideOf } from "./outcome-rule.js";

/** A batch's outputs and labels as numbers. NaN is unknown throughout. */
export interface Outcomes {
  readonly length: number;
  /** The positive class's score, or with three or more classes the predicted one's. */
  readonly score: Float64Array;
  /** 1 where the model selected the row, 0 where it did not. */
  readonly selected: Float64Array;
  /** 1 where the label says it should have. */
  readonly deserved: Float64Array;
  /** An index into `classes`, or for a regression the quantity. */
  readonly predicted: Float64Array;
  readonly actual: Float64Array;
  readonly classes: readonly string[];
  /** By class index. Empty for a regression and when there are no scores. */
  readonly classScores: ReadonlyMap<number, Float64Array>;
  /** Rows whose label is there but cannot be read under the rule. */
  readonly unusableLabels: number;
}

export const NEGATIVE_CLASS = "0";
export const POSITIVE_CLASS = "1";

export function readOutcomes(rule: OutcomeRule, batch: ColumnBatch): Outcomes {
  const { length, outputs } = batch;
  const label = outputs.get(LABEL);
  const read = rule.task === "multiclass" ? readManyClasses(rule, batch) : readOneScore(rule, batch);
  let unusableLabels = 0;
  if (label !== undefined) {
    mapCells(label, () => 1).forEach(
      (given, row) => (unusableLabels += Number(given === 1 && Number.isNaN(read.actual[row]))),
    );
  }
  return { length, unusableLabels, ...read };
}

type Read = Omit<Outcomes, "length" | "unusableLabels">;

function quantities(batch: ColumnBatch, name: string): Float64Array {
  return encodeColumn({ name, kind: "numeric" }, batch.outputs.get(name), batch.length);
}

function cellsAs(batch: ColumnBatch, name: string, read: (cell: number | string) => number): Float64Array {
  const column = batch.outputs.get(name);
  return column === undefined ? missingColumn(batch.length).numbers : mapCells(column, read);
}

function fillFrom(values: Float64Array, fallback: Float64Array): Float64Array {
  return values.includes(NaN) ? values.map((value, row) => (Number.isNaN(value) ? fallback[row] : value)) : values;
}

function readOneScore(rule: OutcomeRule, batch: ColumnBatch): Read {
  const score = quantities(batch, SCORE);
  const quantity = rule.predictsQuantity ? fillFrom(quantities(batch, PREDICTION), score) : score;
  const reaches = (values: Float64Array): Float64Array =>
    values.map((value) => (rule.threshold === null || Number.isNaN(value) ? NaN : Number(value >= rule.threshold)));
  if (rule.task === "regression") {
    const actual = quantities(batch, LABEL);
    const [selected, deserved] = [reaches(quantity), reaches(actual)];
    return { score, selected, deserved, predicted: quantity, actual, classes: [], classScores: new Map() };
  }
  const selected = rule.predictsQuantity
    ? reaches(quantity)
    : fillFrom(
        cellsAs(batch, PREDICTION, (cell) => sideOf(rule.prediction, cell)),
        reaches(score),
      );
  const deserved = cellsAs(batch, LABEL, (cell) => sideOf(rule.label, cell));
  const classes = [NEGATIVE_CLASS, POSITIVE_CLASS];
  const ranked = batch.outputs.has(SCORE) ? score : quantity;
  return {
    score,
    selected,
    deserved,
    predicted: selected,
    actual: deserved,
    classes,
    classScores: new Map([[1, ranked]]),
  };
}

function readManyClasses(rule: OutcomeRule, batch: ColumnBatch): Read {
  const indices = new Map<string, number>();
  const indexOf = (cell: number | string): number => {
    const key = classKey(cell);
    if (!indices.has(key)) indices.set(key, indices.size);
    return indices.get(key) as number;
  };
  const classScores = new Map<number, Float64Array>();
  const top = new Float64Array(batch.length).fill(NaN);
  const topClass = top.slice();
  for (const name of batch.outputs.keys()) {
    if (!name.startsWith(CLASS_SCORE_PREFIX)) continue;
    const [index, scores] = [indexOf(name.slice(CLASS_SCORE_PREFIX.length)), quantities(batch, name)];
    classScores.set(index, scores);
    scores.forEach((score, row) => {
      if (Number.isNaN(score) || score <= top[row]) return;
      top[row] = score;
      topClass[row] = index;
    });
  }
  const stated = cellsAs(batch, PREDICTION, indexOf);
  // Scores whose names are not the predictions' would give confident nonsense, so they are set aside.
  const contradictions = stated.filter((index, row) => Math.abs(index - topClass[row]) > 0).length;
  if (2 * contradictions > batch.length) classScores.clear();
  const predicted = fillFrom(stated, topClass);
  const isScored = (index: number): boolean => classScores.size === 0 || classScores.has(index);
  const actual = cellsAs(batch, LABEL, indexOf).map((index) => (isScored(index) ? index : NaN));
  const own = predicted.map((index, row) => classScores.get(index)?.[row] ?? top[row]);
  const positive = rule.prediction.positive === null ? null : (indices.get(rule.prediction.positive) ?? -1);
  const isPositive = (index: number): number =>
    positive === null || Number.isNaN(index) ? NaN : Number(index === positive);
  return {
    score: fillFrom(own, quantities(batch, SCORE)),
    selected: predicted.map(isPositive),
    deserved: actual.map(isPositive),
    predicted,
    actual,
    classes: [...indices.keys()],
    classScores,
  };
}
