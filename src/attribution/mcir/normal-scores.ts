import { countBelow, quantileOfSorted, sortedFinite } from "../../stats/descriptive.js";
import { normalQuantile } from "../../stats/distributions.js";
import { locatorOf } from "../locator.js";
import { numericVariable, type Variable } from "./variable.js";

/** Value to normal score: linear between the knots, flat outside them. */
export interface NormalScoreMap {
  readonly knots: Float64Array;
  readonly scores: Float64Array;
}

const KNOTS = 256;
/** By half steps, since tied knots take the score of their middle. */
const KNOT_SCORES = Float64Array.from({ length: 2 * KNOTS - 1 }, (_, half) => normalQuantile((half / 2 + 0.5) / KNOTS));

export function learnNormalScoreMap(sorted: Float64Array): NormalScoreMap {
  if (sorted.length === 0) return { knots: Float64Array.of(0), scores: Float64Array.of(0) };
  const quantile = (k: number): number => quantileOfSorted(sorted, (k + 0.5) / KNOTS);
  const knots: number[] = [];
  const scores: number[] = [];
  for (let first = 0, last = 0; first < KNOTS; first = ++last) {
    const knot = quantile(first);
    while (last + 1 < KNOTS && quantile(last + 1) <= knot) last++;
    knots.push(knot);
    scores.push(KNOT_SCORES[first + last]);
  }
  return { knots: Float64Array.from(knots), scores: Float64Array.from(scores) };
}

export function mapToScores({ knots, scores }: NormalScoreMap, column: Float64Array): Variable {
  const locator = locatorOf(knots);
  const last = knots.length - 1;
  const values = new Float64Array(column.length);
  let missing: Uint8Array | null = null;
  let outside = 0;
  for (let row = 0; row < column.length; row++) {
    const value = column[row];
    if (Number.isNaN(value)) {
      (missing ??= new Uint8Array(column.length))[row] = 1;
      continue;
    }
    const above = locator.countBelow(value);
    if (above === 0 || above > last) {
      values[row] = scores[above === 0 ? 0 : last];
      if (value !== knots[0]) outside++;
    } else {
      const share = (knots[above] - value) / (knots[above] - knots[above - 1]);
      values[row] = scores[above] - share * (scores[above] - scores[above - 1]);
    }
  }
  return numericVariable(values, missing, outside);
}

/** Exact normal scores, probit(rank/(n + 1)), with tied values sharing their middle rank. */
export function rankToScores(column: Float64Array): Variable {
  const sorted = sortedFinite(column);
  const scoreAt = new Float64Array(sorted.length);
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    while (end < sorted.length && sorted[end] === sorted[start]) end++;
    scoreAt[start] = normalQuantile((start + end + 1) / 2 / (sorted.length + 1));
  }
  const values = column.map((value) => (Number.isNaN(value) ? 0 : scoreAt[countBelow(sorted, value)]));
  const missing = sorted.length < column.length ? Uint8Array.from(column, (value) => +Number.isNaN(value)) : null;
  return numericVariable(values, missing, 0);
}
