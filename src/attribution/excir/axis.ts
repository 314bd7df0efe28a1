import { countBelow, mean, quantileOfSorted, standardDeviation } from "../../stats/descriptive.js";
import { locatorOf } from "../locator.js";

export type ExcirMode = "monitor" | "paper";

/** How one column is clipped, standardised, binned and centred. */
export interface Axis {
  readonly logit: boolean;
  readonly low: number;
  readonly high: number;
  readonly location: number;
  readonly scale: number;
  /** In standard units. A bin includes its upper edge. */
  readonly edges: Float64Array;
  readonly centre: "mean" | "midhinge";
  readonly twoValued: boolean;
  /** The share of values other than the commonest. */
  readonly varied: number;
}

export interface AxisOptions {
  readonly mode: ExcirMode;
  readonly role: "feature" | "output";
  readonly logit?: boolean;
}

/** A column in standard units, NaN where missing. */
export interface BinnedColumn {
  readonly values: Float64Array;
  readonly bins: Uint8Array;
  readonly clipped: number;
}

const QUANTILE_BINS = 16;
/** With one value this common, the midhinge jumps between values and drops the rows that sit on it. */
const DOMINANT_SHARE = 0.2;
const LEAST_PROBABILITY = 1e-6;
/** Keeps products of squares finite when nothing is clipped. */
const LARGEST_STANDARD_VALUE = 1e60;

function logitOf(probability: number): number {
  const p = Math.min(1 - LEAST_PROBABILITY, Math.max(LEAST_PROBABILITY, probability));
  return Math.log(p / (1 - p));
}

function countTies(sorted: Float64Array): { distinct: number; commonestShare: number } {
  let distinct = 0;
  let longest = 0;
  for (let start = 0, end = 0; start < sorted.length; start = end, distinct++) {
    while (end < sorted.length && sorted[end] === sorted[start]) end++;
    longest = Math.max(longest, end - start);
  }
  return { distinct, commonestShare: distinct === 0 ? 1 : longest / sorted.length };
}

function clipRange(sorted: Float64Array): [number, number] {
  let low = quantileOfSorted(sorted, 0.01);
  let high = quantileOfSorted(sorted, 0.99);
  // A column that is nearly all one value would otherwise be clipped to a constant.
  if (low === high) [low, high] = [sorted[0], sorted[sorted.length - 1]];
  return [low - (high - low), high + (high - low)];
}

/** `ascending` holds the column's finite values. */
export function learnAxis(ascending: Float64Array, { mode, role, logit = false }: AxisOptions): Axis {
  const sorted = logit ? ascending.map(logitOf) : ascending;
  const { distinct, commonestShare } = countTies(sorted);
  const monitor = mode === "monitor";
  const [low, high] = monitor && distinct > 2 ? clipRange(sorted) : [-Infinity, Infinity];
  const clipped = sorted.slice().fill(low, 0, countBelow(sorted, low)).fill(high, countBelow(sorted, high));
  const location = distinct > 1 ? mean(clipped) : (sorted.at(0) ?? 0);
  const scale = (distinct > 1 && standardDeviation(clipped)) || 1;
  const edges = new Set([0]);
  for (let k = 1; k < QUANTILE_BINS && distinct > 0; k++) {
    edges.add((quantileOfSorted(clipped, k / QUANTILE_BINS) - location) / scale);
  }
  return {
    logit,
    low,
    high,
    location,
    scale,
    edges: Float64Array.from(edges).sort(),
    centre: monitor && (role === "output" || commonestShare >= DOMINANT_SHARE) ? "mean" : "midhinge",
    twoValued: distinct === 2,
    varied: 1 - commonestShare,
  };
}

function bounded(standard: number): number {
  return Math.abs(standard) > LARGEST_STANDARD_VALUE ? Math.sign(standard) * LARGEST_STANDARD_VALUE : standard;
}

export function standardise(axis: Axis, raw: number): number {
  const value = Math.min(axis.high, Math.max(axis.low, axis.logit ? logitOf(raw) : raw));
  return bounded((value - axis.location) / axis.scale);
}

/** The midhinge in standard units, or null when the axis is centred on the mean. */
export function midhingeOf(axis: Axis, quantile: (p: number) => number): number | null {
  if (axis.centre === "mean") return null;
  return (standardise(axis, quantile(0.25)) + standardise(axis, quantile(0.75))) / 2;
}

export function binColumn(axis: Axis, column: Float64Array): BinnedColumn {
  const { low, high, location, scale } = axis;
  const source = axis.logit ? column.map(logitOf) : column;
  const locator = locatorOf(axis.edges);
  const values = new Float64Array(source.length);
  const bins = new Uint8Array(source.length);
  let clipped = 0;
  for (let row = 0; row < source.length; row++) {
    let value = source[row];
    if (value < low || value > high) {
      value = value < low ? low : high;
      clipped++;
    }
    value = bounded((value - location) / scale);
    values[row] = value;
    bins[row] = locator.countBelow(value);
  }
  return { values, bins, clipped };
}
