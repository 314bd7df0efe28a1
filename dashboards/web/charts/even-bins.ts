// The stored bins hold equal shares of the reference, so drawn as they are they would show no shape.
// Their exact counts and the quantiles fix points of each distribution function, and bars are read off between them.
import type { ColumnReport } from "../../../src/evaluation/report.js";
import { roundStep } from "./axis.js";

type Counted = Pick<ColumnReport, "bins" | "quantiles">;
type Knot = readonly [value: number, share: number];

export interface EvenBins {
  /** Bar i is (tops[i] − step, tops[i]]. The first and last also hold everything beyond them. */
  readonly tops: readonly number[];
  readonly step: number;
  /** Each bar is one whole number. */
  readonly whole: boolean;
  /** For each side, its share of the rows in each bar. */
  readonly shares: readonly (readonly number[])[];
}

const LEAST_BARS = 3;
const MOST_BARS = 36;
const QUANTILES = { p01: 0.01, p05: 0.05, p25: 0.25, p50: 0.5, p75: 0.75, p95: 0.95, p99: 0.99 } as const;
/** Edges stand up to this far, relatively, above the values that they enclose. */
const EDGE_SLACK = 2e-6;

function knotsOf(edges: readonly number[], { bins, quantiles }: Counted): Knot[] {
  const total = bins.reduce((sum, count) => sum + count, 0);
  let below = 0;
  const exact = edges.map((edge, at): Knot => [edge, (below += bins[at]) / total]);
  const sketched = Object.entries(QUANTILES).flatMap(([name, share]): Knot[] => {
    const value = quantiles?.[name as keyof typeof QUANTILES] ?? null;
    const agrees = value !== null && exact.every(([edge, upTo]) => (edge < value ? upTo < share : upTo >= share));
    return agrees ? [[value, share]] : [];
  });
  return [...exact, ...sketched].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}

function shareUpTo(knots: readonly Knot[], value: number): number {
  const next = knots.findIndex(([at]) => at > value);
  if (next === 0) return 0;
  if (next < 0) return 1;
  const [[from, low], [to, high]] = [knots[next - 1], knots[next]];
  return low + ((high - low) * (value - from)) / (to - from);
}

/** Null when no side has a value. */
export function evenBins(edges: readonly number[], sides: readonly Counted[]): EvenBins | null {
  // A long tail would squeeze everything else into one bar.
  const ends = sides.flatMap(({ quantiles }) => {
    const { p01 = null, p05 = null, p95 = null, p99 = null } = quantiles ?? {};
    if (p01 === null || p05 === null || p95 === null || p99 === null) return [];
    const reach = (p95 - p05) / 2 || Infinity;
    return [Math.max(p01, p05 - reach), Math.min(p99, p95 + reach)];
  });
  if (ends.length === 0) return null;
  const [least, most] = [Math.min(...ends), Math.max(...ends)];
  const integers =
    edges.slice(1, -1).every((edge) => Math.abs(edge - Math.round(edge)) < 1e-3) && ends.some(Number.isInteger);
  const step = Math.max(
    integers ? 1 : 0,
    roundStep((most - least || Math.abs(most) || 1) / MOST_BARS),
    Math.abs(most) * 1e-14,
  );
  const first = Math.floor(least / step);
  const tops = Array.from(
    { length: Math.max(LEAST_BARS, Math.ceil(most / step) - first + 2) },
    (_, at) => (first + at) * step,
  );
  const slack = Math.min(step / 100, EDGE_SLACK * Math.max(...edges.map(Math.abs)));
  const shares = sides.map((side) => {
    if (!side.bins.some((count) => count > 0)) return tops.map(() => 0);
    const knots = knotsOf(edges, side);
    const upTo = [0, ...tops.slice(0, -1).map((top) => shareUpTo(knots, top + slack)), 1];
    return tops.map((_, at) => upTo[at + 1] - upTo[at]);
  });
  const isUsed = (_: number, at: number): boolean => shares.some((side) => side[at] > 0);
  const [from, to] = [tops.findIndex(isUsed), tops.findLastIndex(isUsed) + 1];
  const kept = to - from < LEAST_BARS ? [0, tops.length] : [from, to];
  return {
    tops: tops.slice(...kept),
    step,
    whole: integers && step === 1,
    shares: shares.map((side) => side.slice(...kept)),
  };
}
