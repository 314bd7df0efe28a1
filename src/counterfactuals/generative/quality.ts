// How far drawn rows are from real ones: column by column, and in how the columns go together.
import { columnOf, type Rows } from "../../models/rows.js";
import { countBelow, mean, sortedFinite, sum } from "../../stats/descriptive.js";

type Kinds = readonly { readonly kind: "numeric" | "categorical" }[];

/** Pairs grow with the square of the columns, so those of a wider table's first columns stand for all. */
const MOST_PAIRED = 60;

/** The mean over the columns of the Kolmogorov–Smirnov distance for a number, and total variation for a category. */
export function marginalDistance(kinds: Kinds, real: Rows, drawn: Rows): number {
  const distances = kinds.map(({ kind }, j) => {
    const [a, b] = [columnOf(real, j), columnOf(drawn, j)];
    if (kind === "categorical") {
      const [ofA, ofB] = [sharesOf(a), sharesOf(b)];
      return 1 - sum([...ofA].map(([level, share]) => Math.min(share, ofB.get(level) ?? 0)));
    }
    // Missing cells count as larger than any number.
    const [sortedA, sortedB] = [sortedFinite(a), sortedFinite(b)];
    const gapAt = (x: number): number =>
      Math.abs(countBelow(sortedA, x) / a.length - countBelow(sortedB, x) / b.length);
    return [...sortedA, ...sortedB, Infinity].reduce((most, x) => Math.max(most, gapAt(x)), 0);
  });
  return mean(distances);
}

/** The mean absolute difference of the two association matrices, off the diagonal. NaN for one column. */
export function associationDifference(kinds: Kinds, real: Rows, drawn: Rows): number {
  const [a, b] = [real, drawn].map((rows) => associationsOf(kinds.slice(0, MOST_PAIRED), rows));
  return mean(a.map((value, i) => Math.abs(value - b[i])));
}

/** Row by row without the diagonal: Pearson's r, the correlation ratio, or Theil's U. 0 where it is not defined. */
export function associationsOf(kinds: Kinds, rows: Rows): number[] {
  const columns = kinds.map(({ kind }, j) => ({ isNumber: kind === "numeric", values: columnOf(rows, j) }));
  const between = (a: (typeof columns)[number], b: typeof a): number => {
    const isWhole = (_: number, i: number): boolean =>
      !(a.isNumber && Number.isNaN(a.values[i])) && !(b.isNumber && Number.isNaN(b.values[i]));
    const [x, y] = [a.values.filter(isWhole), b.values.filter(isWhole)];
    if (a.isNumber) return b.isNumber ? pearson(x, y) : correlationRatio(y, x);
    return b.isNumber ? correlationRatio(x, y) : theilsU(x, y);
  };
  return columns
    .flatMap((a) => columns.filter((b) => b !== a).map((b) => between(a, b)))
    .map((value) => (Number.isFinite(value) ? value : 0));
}

function sharesOf(levels: Float64Array): Map<number, number> {
  const counts = new Map<number, number>();
  for (const level of levels) counts.set(level, (counts.get(level) ?? 0) + 1);
  return new Map([...counts].map(([level, count]) => [level, count / levels.length]));
}

/** Less the first value before the mean, so that a constant column gives exact zeros. */
function centred(values: Float64Array): Float64Array {
  const shifted = values.map((value) => value - values[0]);
  const centre = mean(shifted);
  return shifted.map((value) => value - centre);
}

function dot(a: Float64Array, b: Float64Array): number {
  return a.reduce((total, value, i) => total + value * b[i], 0);
}

function pearson(x: Float64Array, y: Float64Array): number {
  const [a, b] = [centred(x), centred(y)];
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

function correlationRatio(levels: Float64Array, numbers: Float64Array): number {
  const deviations = centred(numbers);
  const totals = new Map<number, number>();
  levels.forEach((level, i) => totals.set(level, (totals.get(level) ?? 0) + deviations[i]));
  const between = [...sharesOf(levels)].map(([level, share]) => (totals.get(level) ?? 0) ** 2 / share / levels.length);
  return Math.sqrt(sum(between) / dot(deviations, deviations));
}

/** The share of the entropy of x that y removes. */
function theilsU(x: Float64Array, y: Float64Array): number {
  const entropy = (levels: Float64Array): number => -sum([...sharesOf(levels).values()].map((p) => p * Math.log(p)));
  const code = (level: number): number => (Number.isNaN(level) ? 0 : level + 1);
  const pairs = x.map((level, i) => code(level) * 2 ** 26 + code(y[i]));
  return (entropy(x) + entropy(y) - entropy(pairs)) / entropy(x);
}
