// What a model's outputs and labels mean: its task, its positive class and its threshold.
import { classKey, positiveOfTwo, usualSide } from "../events/classes.js";
import { type Column, countCells } from "../events/column.js";
import { CLASS_SCORE_PREFIX, type Columns, LABEL, PREDICTION, SCORE } from "../events/column-batch.js";
import { byCountThenName, inferKind } from "../profile/schema.js";
import { sortedFinite, sum } from "../stats/descriptive.js";

/** The two classes as one column spells them. Null where the reference did not show one. */
export interface BinaryCoding {
  readonly positive: string | null;
  readonly negative: string | null;
  /** Whether every class but the positive one is negative, as when the user has named the positive one. */
  readonly restIsNegative: boolean;
}

export interface OutcomeRule {
  readonly task: "binary" | "multiclass" | "regression";
  readonly scoreIsProbability: boolean;
  /** Null when a score alone cannot tell the decision. */
  readonly threshold: number | null;
  /** Whether `prediction` is a quantity, not a class. */
  readonly predictsQuantity: boolean;
  readonly prediction: BinaryCoding;
  readonly label: BinaryCoding;
}

export interface OutcomeChoices {
  readonly positive?: string;
  readonly threshold?: number;
}

const MOST_INTEGER_CLASSES = 20;
/** A few error codes among a model's outputs do not change what kind of model it is. */
const STRAY_SHARE = 0.01;

/** The column's classes; null when it holds quantities. */
function classesOf(column: Column | undefined): string[] | null {
  if (column === undefined) return [];
  const ranked = [...countCells(column)].sort(byCountThenName);
  const rest = sum(ranked.slice(2).map(([, rows]) => rows));
  const common = rest <= STRAY_SHARE * sum(ranked.map(([, rows]) => rows)) ? ranked.slice(0, 2) : ranked;
  const classes = [...new Set(common.map(([name]) => classKey(name)))];
  if (inferKind(column) === "categorical") return classes;
  return classes.length <= MOST_INTEGER_CLASSES && classes.every((name) => /^-?\d+$/.test(name)) ? classes : null;
}

function learnCoding(classes: readonly string[], declared: string | undefined, fallback?: BinaryCoding): BinaryCoding {
  if (classes.length === 2) {
    const positive = positiveOfTwo(classes[0], classes[1], declared ?? fallback?.positive ?? undefined);
    return { positive, negative: classes[positive === classes[0] ? 1 : 0], restIsNegative: false };
  }
  if (fallback !== undefined && (declared === undefined || classKey(declared) === fallback.positive)) return fallback;
  if (declared !== undefined) return { positive: classKey(declared), negative: null, restIsNegative: true };
  return { positive: null, negative: null, restIsNegative: false };
}

export function learnOutcomeRule(outputs: Columns, choices: OutcomeChoices): OutcomeRule {
  const classScores = [...outputs].filter(([name]) => name.startsWith(CLASS_SCORE_PREFIX));
  const scoreColumns = classScores.length > 0 ? classScores.map(([, column]) => column) : [outputs.get(SCORE)];
  const scoreIsProbability = scoreColumns.every((column) => {
    const scores = sortedFinite(column?.numbers ?? []);
    return (
      scores.length > 0 && scores.filter((score) => score < 0 || score > 1 + 1e-6).length <= STRAY_SHARE * scores.length
    );
  });
  const predicted = classScores.length > 0 ? [] : classesOf(outputs.get(PREDICTION));
  const labelled = classesOf(outputs.get(LABEL));
  const hasClasses = predicted !== null && predicted.length > 0;
  const manyClasses = classScores.length > 0 || (hasClasses && Math.max(predicted.length, labelled?.length ?? 0) > 2);
  const twoLabels = labelled !== null && labelled.length > 0 && labelled.length <= 2;
  const looksBinary =
    hasClasses ||
    twoLabels ||
    (labelled?.length === 0 && predicted !== null && (scoreIsProbability || choices.threshold !== undefined));
  const task = manyClasses ? "multiclass" : looksBinary ? "binary" : "regression";
  const prediction = learnCoding(task === "multiclass" ? [] : (predicted ?? []), choices.positive);
  return {
    task,
    scoreIsProbability,
    threshold: choices.threshold ?? (task === "binary" && scoreIsProbability ? 0.5 : null),
    predictsQuantity: predicted === null,
    prediction,
    label: learnCoding(task === "binary" ? (labelled ?? []) : [], choices.positive, prediction),
  };
}

/** 1 for the positive class, 0 for the negative one, NaN for a class that cannot be placed. */
export function sideOf(coding: BinaryCoding, cell: number | string): number {
  const key = classKey(cell);
  if (key === coding.positive) return 1;
  if (key === coding.negative) return 0;
  // Labels often say "yes" where predictions say 1. That is safe to read only if the usual sides are in force.
  const { positive } = coding;
  const usualSidesHold =
    positive === null || positive === "1" || (usualSide(positive) !== 0 && Number.isNaN(Number(positive)));
  const usual = usualSidesHold ? usualSide(key) : NaN;
  return Number.isNaN(usual) && coding.restIsNegative ? 0 : usual;
}
