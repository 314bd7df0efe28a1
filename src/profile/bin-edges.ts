import { countBelow } from "../stats/descriptive.js";

const QUANTILES = [0.01, ...Array.from({ length: 19 }, (_, k) => (k + 1) / 20), 0.99];
/** A value this frequent gets a bin of its own, so that a move off it shows in either direction. */
const HEAVY_SHARE = 0.04;
/** Edges stand this far, relatively, from the values they enclose, so float32 rounding moves no row across one. */
const TOLERANCE = 1e-6;

/**
 * Edges at the reference's quantiles; bin i is (edges[i − 1], edges[i]]. The two bins at each end are empty in
 * the reference: one just outside its range, and one more than that whole range away.
 */
export function learnEdges(sorted: Float64Array): number[] {
  if (sorted.length === 0) return [];
  const [min, max] = [sorted[0], sorted[sorted.length - 1]];
  const reach = max > min ? max - min : Math.max(Math.abs(min), 1);
  const slack = (value: number, neighbour: number | undefined): number =>
    Math.min(
      TOLERANCE * (Math.abs(value) || reach),
      neighbour === undefined ? reach / 2 : Math.abs(neighbour - value) / 2,
    );
  const edges = new Set([min - reach, min - slack(min, undefined), max + slack(max, undefined), max + reach]);
  for (const p of QUANTILES) {
    const value = sorted[Math.floor(p * (sorted.length - 1))];
    const first = countBelow(sorted, value);
    let end = first;
    while (sorted[end] === value) end++;
    if (value < max) edges.add(value + slack(value, sorted[end]));
    if (value > min && end - first >= HEAVY_SHARE * sorted.length) edges.add(value - slack(value, sorted[first - 1]));
  }
  return [...edges].sort((a, b) => a - b);
}
