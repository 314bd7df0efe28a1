// Sets a model's scores beside logged ones, in whichever of the usual ways those were written down.
import { positiveOfTwo } from "../../events/classes.js";
import { CLASS_SCORE_PREFIX, type Columns, PREDICTION, SCORE } from "../../events/column-batch.js";
import { sortedFinite, standardDeviation } from "../../stats/descriptive.js";
import { type Decider, plainLabel } from "../decider.js";
import type { Model } from "../model.js";

/** One column of logged scores. Every array here has one entry per compared row, and NaN where nothing was logged. */
export interface LoggedScores {
  /** Null for a lone score, whose class is not logged. */
  readonly className: string | null;
  readonly values: Float64Array;
  /** Half a unit of the last decimal, or 0 when they were not rounded. */
  readonly rounding: number;
  /** 1 for probabilities, else the standard deviation. */
  readonly unit: number;
}

export interface ScoreComparison {
  /** The model's scores on the scale of the first logged column. */
  readonly values: Float64Array;
  /** Each row's largest gap, less what rounding explains, in the logged scores' units. */
  readonly gaps: Float64Array;
}

/** Smaller gaps are not disagreement: serving in half precision, or logging rounded features, can cause them. */
export const TOLERANCE = 1e-3;
const FLOAT32_ERROR = 1e-6;
const MOST_DECIMALS = 5;

export function loggedScoresOf(outputs: Columns, rows: readonly number[], isRegression: boolean): LoggedScores[] {
  const ofClasses = [...outputs.keys()].filter((key) => key.startsWith(CLASS_SCORE_PREFIX));
  const isValue = isRegression && !outputs.has(SCORE);
  return (ofClasses.length > 0 ? ofClasses : [isValue ? PREDICTION : SCORE]).flatMap((key) => {
    const values = Float64Array.from(rows, (row) => outputs.get(key)?.numbers[row] ?? NaN);
    const seen = sortedFinite(values);
    // A regression's prediction is its value, unless it is the decision that was taken on it.
    if (seen.length === 0 || (isValue && new Set(seen).size <= 2)) return [];
    const bounded = !isRegression && seen.every((value) => value >= 0 && value <= 1);
    return {
      className: ofClasses.length > 0 ? key.slice(CLASS_SCORE_PREFIX.length) : null,
      values: values.map((value) => (Number.isFinite(value) ? value : NaN)),
      rounding: roundingOf(seen),
      unit: bounded ? 1 : standardDeviation(seen) || 1,
    };
  });
}

function roundingOf(values: Float64Array): number {
  // Scores of exactly 0 and 1 fit any number of decimals, so they say nothing unless they are all there is.
  const inner = values.filter((value) => value !== 0 && value !== 1);
  for (let decimals = 0; decimals <= MOST_DECIMALS; decimals++) {
    const isRound = (value: number): boolean => Math.fround(Number(value.toFixed(decimals))) === Math.fround(value);
    if (inner.filter(isRound).length >= 0.95 * inner.length) return 0.5 * 10 ** -decimals;
  }
  return 0;
}

/** The classes that a lone score may stand for. Of two, it is the positive one or the one that people hope for. */
export function scoredClasses({ model: { classes }, favourable }: Decider, positive: string | undefined): number[] {
  if (classes.length > 2) return [...classes.keys()];
  const names =
    positive === undefined ? [favourable, classes[1], positiveOfTwo(classes[0], classes[1], positive)] : [positive];
  return [0, 1].filter((index) => names.some((name) => plainLabel(name) === plainLabel(classes[index])));
}

/** The comparison under which most rows agree. `scores` are the model's, and `classes` those a lone score may stand for. */
export function compareScores(
  logged: readonly LoggedScores[],
  model: Model,
  scores: Float64Array,
  classes: readonly number[],
): ScoreComparison {
  const width = model.classes.length;
  const comparisons = scalesOf(model, scores).flatMap((all) => {
    const ofClass = (k: number): Float64Array => logged[0].values.map((_, row) => all[row * width + k]);
    const ofWinner = logged[0].values.map((_, row) => Math.max(...all.subarray(row * width, (row + 1) * width)));
    const readings =
      logged[0].className === null
        ? [...classes.map((k) => [ofClass(k)]), ...(model.scale === "value" ? [] : [[ofWinner]])]
        : [indicesOf(logged, model).map(ofClass)];
    return readings.map((reading) => ({ values: reading[0], gaps: gapsOf(logged, reading) }));
  });
  // Capped, so that when no reading agrees the nearest is still the one described.
  const misfit = ({ gaps }: ScoreComparison): number =>
    gaps.reduce((total, gap) => total + (gap > TOLERANCE ? 1 + Math.min(gap, 1) / gaps.length : 0), 0);
  return comparisons.reduce((best, next) => (misfit(next) < misfit(best) ? next : best));
}

/** The scores as they are, and as probabilities, percentages and log-odds. */
function scalesOf({ scale, classes }: Model, scores: Float64Array): Float64Array[] {
  if (scale === "value") return [scores];
  const width = classes.length;
  const probabilities =
    scale === "probability"
      ? scores
      : scores.map((own, i) => {
          const start = i - (i % width);
          return 1 / scores.subarray(start, start + width).reduce((total, other) => total + Math.exp(other - own), 0);
        });
  const logOdds = probabilities.map((p) => Math.log(p / (1 - p)));
  return [probabilities, scores, probabilities.map((p) => 100 * p), probabilities.map(Math.log), logOdds];
}

/** By name. An array's scores are named by their places, and a file without names has its classes in sorted order. */
function indicesOf(logged: readonly LoggedScores[], { classes }: Model): number[] {
  const names = logged.map(({ className }) => className ?? "");
  const byName = names.map((name) => classes.findIndex((own) => plainLabel(own) === plainLabel(name)));
  if (!byName.includes(-1)) return byName;
  const sorted = names.toSorted((a, b) => Number(a) - Number(b) || (a < b ? -1 : 1));
  return names.map((name) => Math.min(sorted.indexOf(name), classes.length - 1));
}

function gapsOf(logged: readonly LoggedScores[], reading: readonly Float64Array[]): Float64Array {
  return logged[0].values.map((first, row) => {
    let largest = 0;
    logged.forEach(({ values, rounding, unit }, column) => {
      const excess = Math.abs(values[row] - reading[column][row]) - rounding - FLOAT32_ERROR * Math.abs(values[row]);
      if (!Number.isNaN(values[row])) largest = Math.max(largest, Number.isNaN(excess) ? Infinity : excess / unit);
    });
    return Number.isNaN(first) ? NaN : largest;
  });
}
