// Does one group get less stable explanations than another at the same distance from the boundary?
import { quantileOfSorted } from "../../stats/descriptive.js";
import { Random } from "../../stats/random.js";
import { cliffsDelta, resampled, shifted, union } from "./ascending.js";

export interface ScoredQuery {
  readonly score: number;
  /** Its distance from the decision boundary. */
  readonly proximity: number;
  /** 1 for the group under test, and 0 for the one it is compared with. */
  readonly group: 0 | 1;
}

/** With its 95% percentile bootstrap interval. */
export interface Estimate {
  readonly estimate: number;
  readonly low: number;
  readonly high: number;
}

/** Positive figures mean that group 1 is the less stable. */
export interface Contrast {
  /** The difference of the groups' medians. */
  readonly gap: Estimate;
  readonly delta: Estimate;
  /** Two-sided, for the gap. */
  readonly pValue: number;
}

export interface GroupGap {
  readonly raw: Contrast;
  /** After each proximity bin's median is taken off. Null when no bin has enough queries of both groups. */
  readonly residual: Contrast | null;
  /** The gap within each of those bins. Detail only: they are not corrected for their number. */
  readonly bins: readonly Estimate[];
}

/** The scores of group 0, then of group 1. */
type Cell = readonly [Float64Array, Float64Array];

const BINS = 8;
const LEAST_PER_BIN = 10;
/** Where Cliff's δ starts to count as "small". */
export const LEAST_DELTA = 0.147;

export function groupGap(queries: readonly ScoredQuery[], resamples: number, seed: number): GroupGap {
  const bins = binsOf(queries);
  const everyone = cellsOf(queries, new Int8Array(queries.length));
  const cells = cellsOf(queries, bins);
  const draw = (original: readonly Cell[]): Cell[][] => {
    const random = new Random(seed);
    return Array.from({ length: resamples }, () =>
      original.map((cell): Cell => {
        // The smaller group draws first, so that swapping the groups mirrors the interval.
        const first = Number(cell[1].length < cell[0].length);
        const [a, b] = [cell[first], cell[1 - first]].map((all) => resampled(all, random));
        return first === 0 ? [a, b] : [b, a];
      }),
    );
  };
  const replicates = draw(cells);
  return {
    raw: contrastOf(residualsOf(everyone), draw(everyone).map(residualsOf)),
    residual: cells.length === 0 ? null : contrastOf(residualsOf(cells), replicates.map(residualsOf)),
    bins: cells.map((cell, bin) =>
      estimateOf(
        gapOf(cell),
        replicates.map((replicate) => gapOf(replicate[bin])),
      ),
    ),
  };
}

/** @param significant Whether the gap's interval excludes 0, or its p-value survives a correction. */
export function isFinding(
  { residual }: GroupGap,
  significant = residual !== null && excludesZero(residual.gap),
): boolean {
  return residual !== null && significant && Math.abs(residual.delta.estimate) >= LEAST_DELTA;
}

export function excludesZero({ low, high }: Estimate): boolean {
  return low > 0 || high < 0;
}

/** The second version's residual δ less the first's, resampling the queries, which both share, as pairs. */
export function deltaChange(
  versions: readonly [readonly ScoredQuery[], readonly ScoredQuery[]],
  resamples: number,
  seed: number,
): Estimate {
  const bins = versions.map(binsOf);
  const changeOf = (picks: readonly number[]): number => {
    const [before, after] = versions.map((queries, version) => {
      const cells = cellsOf(
        picks.map((i) => queries[i]),
        picks.map((i) => bins[version][i]),
      );
      return cells.length === 0 ? 0 : deltaOf(residualsOf(cells));
    });
    return after - before;
  };
  const all = [...versions[0].keys()];
  const sides = [0, 1].map((group) => all.filter((i) => versions[0][i].group === group));
  const random = new Random(seed);
  const resample = (): number[] => sides.flatMap((side) => side.map(() => side[random.integer(side.length)]));
  return estimateOf(
    changeOf(all),
    Array.from({ length: resamples }, () => changeOf(resample())),
  );
}

/** Each query's bin among eight of equal width, or −1 where the bin is thin. */
function binsOf(queries: readonly ScoredQuery[]): number[] {
  const proximities = queries.map(({ proximity }) => proximity);
  const least = Math.min(...proximities);
  const range = Math.max(...proximities) - least || 1;
  const bins = proximities.map((proximity) => Math.min(BINS - 1, Math.floor((BINS * (proximity - least)) / range)));
  const counts = new Uint32Array(2 * BINS);
  bins.forEach((bin, i) => counts[2 * bin + queries[i].group]++);
  return bins.map((bin) => (Math.min(counts[2 * bin], counts[2 * bin + 1]) >= LEAST_PER_BIN ? bin : -1));
}

/** The ascending scores of the bins that hold both groups. */
function cellsOf(queries: readonly ScoredQuery[], bins: ArrayLike<number>): Cell[] {
  const lists = Array.from({ length: BINS }, (): number[][] => [[], []]);
  queries.forEach(({ score, group }, i) => bins[i] >= 0 && lists[bins[i]][group].push(score));
  return lists
    .filter(([a, b]) => a.length > 0 && b.length > 0)
    .map(([a, b]) => [new Float64Array(a).sort(), new Float64Array(b).sort()]);
}

function residualsOf(cells: readonly Cell[]): Cell {
  const centres = cells.map((cell) => quantileOfSorted(union(cell), 0.5));
  const side = (group: number): Float64Array => union(cells.map((cell, bin) => shifted(cell[group], -centres[bin])));
  return [side(0), side(1)];
}

const gapOf = ([other, own]: Cell): number => quantileOfSorted(own, 0.5) - quantileOfSorted(other, 0.5);
const deltaOf = ([other, own]: Cell): number => cliffsDelta(own, other);

function contrastOf(observed: Cell, replicates: readonly Cell[]): Contrast {
  const gaps = replicates.map(gapOf);
  const tail = Math.min(gaps.filter((gap) => gap <= 0).length, gaps.filter((gap) => gap >= 0).length);
  return {
    gap: estimateOf(gapOf(observed), gaps),
    delta: estimateOf(deltaOf(observed), replicates.map(deltaOf)),
    pValue: Math.min(1, (2 * tail + 1) / (gaps.length + 1)),
  };
}

function estimateOf(estimate: number, replicates: readonly number[]): Estimate {
  const sorted = new Float64Array(replicates).sort();
  return { estimate, low: quantileOfSorted(sorted, 0.025), high: quantileOfSorted(sorted, 0.975) };
}
