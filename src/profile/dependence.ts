// How features move together in the reference: correlations between their normal scores and common levels.
import { Random } from "../stats/random.js";
import { axesOf, binsOf, type ColumnProfile, scoreRows } from "./column-profile.js";
import { learnVariation, type RowOrder, type Variation, variesInTime } from "./variation.js";

export interface DependenceProfile {
  readonly rows: number;
  /** Each is a feature's index with a score per bin. */
  readonly axes: readonly { readonly feature: number; readonly scores: Float64Array }[];
  readonly pairs: readonly {
    /** Indices into `axes`. */
    readonly first: number;
    readonly second: number;
    readonly correlation: number;
    /** Of the correlation, times the number of rows. */
    readonly variance: number;
    readonly variation: Variation;
  }[];
}

/** Bounds the cost of a window. Past it, the pairs that are most correlated in the reference are watched. */
const MOST_PAIRS = 512;
const MOST_ROWS = 16_384;
const SCREENING_ROWS = 256;
const LEAST_ROWS = 100;
/** An axis with rarer, larger scores than this gives correlations whose error is far from normal. */
const LARGEST_SCORE = 3.2;

export function learnDependence(
  features: readonly ColumnProfile[],
  encoded: readonly Float64Array[],
  order: RowOrder,
): DependenceProfile {
  const total = encoded[0]?.length ?? 0;
  if (total < LEAST_ROWS) return { rows: total, axes: [], pairs: [] };
  const axes = features.flatMap((column, feature) =>
    (column.isCounter ? [] : axesOf(column))
      .filter((scores) => scores.every((score, bin) => column.counts[bin] === 0 || Math.abs(score) <= LARGEST_SCORE))
      .map((scores) => ({ feature, scores })),
  );
  const shuffled = new Random(total).indices(total, MOST_ROWS);
  const screened = (axes.length * (axes.length - 1)) / 2 > MOST_PAIRS;
  // Pairs are chosen on some rows and measured on others, or chance would pass for correlation.
  const screening = shuffled.subarray(0, screened ? Math.min(SCREENING_ROWS, Math.floor(total / 2)) : 0);
  const measuring = shuffled.slice(screening.length).sort();
  const seriesOf = (rows: Uint32Array): Float64Array[] =>
    axes.map(({ feature, scores }) => standardScores(features[feature], scores, pick(encoded[feature], rows)));
  const series = seriesOf(measuring);
  const rows = measuring.length;
  const thinned = { ...order, thinning: (order.thinning * total) / rows };
  const pairs = choosePairs(axes, seriesOf(screening)).map(([first, second]) => {
    const [x, y] = [series[first], series[second]];
    const correlation = meanProduct(x, y);
    const effectOf = (start: number, end: number): number =>
      Math.abs(meanProduct(standardise(x.slice(start, end)), standardise(y.slice(start, end))) - correlation);
    // A feature that swings by itself changes its range within a window, and with that its correlations.
    const varies =
      [first, second].some((axis) => features[axes[axis].feature].variation.length > 0) ||
      (order.inTimeOrder && variesInTime(products(x, y)));
    const variation = varies ? learnVariation(rows, thinned, effectOf, 1 + Math.abs(correlation)) : [];
    return { first, second, correlation, variance: correlationVariance(x, y, correlation), variation };
  });
  return { rows, axes, pairs };
}

function pick(values: Float64Array, rows: Uint32Array): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}

function products(x: Float64Array, y: Float64Array): Float64Array {
  const product = new Float64Array(x.length);
  for (let row = 0; row < x.length; row++) product[row] = x[row] * y[row];
  return product;
}

function choosePairs(axes: DependenceProfile["axes"], screening: readonly Float64Array[]): [number, number][] {
  let best: { pair: [number, number]; strength: number }[] = [];
  let weakest = -1;
  const trim = (): void => {
    best = best.sort((a, b) => b.strength - a.strength).slice(0, MOST_PAIRS);
    if (best.length === MOST_PAIRS) weakest = best[MOST_PAIRS - 1].strength;
  };
  for (let first = 0; first < axes.length; first++) {
    for (let second = first + 1; second < axes.length; second++) {
      if (axes[first].feature === axes[second].feature) continue;
      const strength = Math.abs(meanProduct(screening[first], screening[second])) || 0;
      if (strength > weakest && best.push({ pair: [first, second], strength }) > 4 * MOST_PAIRS) trim();
    }
  }
  trim();
  return best.map(({ pair }) => pair);
}

/** The rows' scores on an axis, with mean 0 and variance 1 among these rows. A missing value scores 0. */
export function standardScores(column: ColumnProfile, axis: Float64Array, encoded: Float64Array): Float64Array {
  return standardise(scoreRows(axis, binsOf(column, encoded)));
}

/** In place. A constant series becomes NaN, as does every correlation with it. */
function standardise(values: Float64Array): Float64Array {
  let [count, total, squares] = [0, 0, 0];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (Number.isNaN(value)) continue;
    count++;
    total += value;
    squares += value * value;
  }
  const spread = Math.sqrt((squares - (total * total) / count) / values.length);
  if (!(spread > 1e-4)) return values.fill(NaN);
  for (let row = 0; row < values.length; row++) values[row] = (values[row] - total / count) / spread || 0;
  return values;
}

export function meanProduct(x: Float64Array, y: Float64Array): number {
  let total = 0;
  for (let row = 0; row < x.length; row++) total += x[row] * y[row];
  return total / x.length;
}

/** From the influence function, so it holds for flags and tied values as well as for normal data. */
export function correlationVariance(x: Float64Array, y: Float64Array, correlation: number): number {
  let squares = 0;
  for (let row = 0; row < x.length; row++)
    squares += (x[row] * y[row] - (correlation * (x[row] ** 2 + y[row] ** 2)) / 2) ** 2;
  return squares / x.length;
}
