// Edits that overturn a decision, by seeded random search. Unlike recourse, it wants several and varied ones.
import { isSameRow } from "../../counterfactuals/changes.js";
import type { Problem } from "../../counterfactuals/generator.js";
import { runSearches } from "../../counterfactuals/scheduler.js";
import type { Search, Steps } from "../../counterfactuals/search.js";
import { type Row, rowAt, scratchCopy, withValue } from "../../models/rows.js";
import { Random } from "../../stats/random.js";
import { differs } from "../coalitions.js";
import type { Geometry } from "./distance.js";

export interface FlipOptions {
  readonly searches: number;
  /** The most edits that a search tries, and again once it has widened. */
  readonly edits: number;
  /** How many flips each search takes, and how many of them all are kept. */
  readonly counterfactuals: number;
}

const MOST_EDITED = 3;
const HALVINGS = 8;
const FIRST_BATCH = 16;
const DUPLICATE_DISTANCE = 1e-6;

/**
 * For each row that the problem's decider refuses, the nearest distinct edits found that it accepts.
 * New values come from the problem's reference rows, whose order therefore matters.
 */
export async function randomFlips(
  problem: Problem,
  origins: readonly Row[],
  geometry: Geometry,
  options: FlipOptions,
): Promise<Row[][]> {
  const { accepted } = await problem.decider.decide(problem.reference);
  const reference = Array.from(accepted, (_, row) => rowAt(problem.reference, row));
  const overturned = reference.filter((_, row) => accepted[row] === 1);
  const found = origins.map((): Row[] => []);
  await runSearches(problem, origins, function* (search, index) {
    const free = [...search.numeric, ...search.categorical].sort((a, b) => a - b);
    if (free.length === 0) return;
    const flips: Row[] = [];
    for (let seed = 0; seed < options.searches; seed++) {
      // A stream for each search keeps two versions on the same edits, however soon either stops.
      const random = new Random(search.random.integer(2 ** 32));
      const sparse = (): Row => {
        const row = scratchCopy(search.origin);
        const edited: number[] = [];
        for (const count = Math.min(free.length, 1 + random.integer(MOST_EDITED)); edited.length < count;) {
          const j = free[random.integer(free.length)];
          if (edited.includes(j)) continue;
          edited.push(j);
          row[j] = search.snap(j, reference[random.integer(reference.length)][j]);
        }
        return row;
      };
      // A whole row from the other side flips a lopsided model where independent draws seldom would.
      const donors = overturned.length > 0 ? overturned : reference;
      const wide = (): Row => search.project(donors[random.integer(donors.length)]);
      const near = yield* firstFlips(search, sparse, options);
      flips.push(...(near.length > 0 ? near : yield* firstFlips(search, wide, options)));
    }
    const shortened = yield* shorten(search, yield* undoNeedless(search, flips, free));
    found[index] = nearestDistinct(search.origin, shortened, geometry, options.counterfactuals);
  });
  return found;
}

/** Scores the edits in growing batches, since the first few flips are all that is wanted. */
function* firstFlips(search: Search, draw: () => Row, { edits, counterfactuals }: FlipOptions): Steps<Row[]> {
  const flips: Row[] = [];
  for (let tried = 0; tried < edits && flips.length < counterfactuals;) {
    const count = Math.min(edits - tried, FIRST_BATCH + (tried >> 1));
    tried += count;
    const rows: Row[] = [];
    for (let i = 0; i < count; i++) {
      const row = draw();
      if (!isSameRow(row, search.origin)) rows.push(row);
    }
    for (const { row, valid } of yield* search.tryRows(rows)) if (valid) flips.push(row);
  }
  return flips.slice(0, counterfactuals);
}

function* undoNeedless(search: Search, flips: readonly Row[], free: readonly number[]): Steps<Row[]> {
  const { origin } = search;
  const rows = [...flips];
  // Each flip has its own order, or the same few features would be all that is left of every wide edit.
  const waiting = rows.map((row) =>
    Array.from(search.random.indices(free.length), (i) => free[i]).filter((j) => differs(row[j], origin[j])),
  );
  for (let step = 0; waiting.some(({ length }) => step < length); step++) {
    const open = [...rows.keys()].filter((i) => step < waiting[i].length && waiting[i].length > 1);
    const trials = yield* search.tryRows(
      open.map((i) => withValue(rows[i], waiting[i][step], origin[waiting[i][step]])),
    );
    trials.forEach(({ row, valid }, k) => valid && (rows[open[k]] = row));
  }
  return rows;
}

/** Bisects each flip's numeric changes towards the origin. */
function* shorten(search: Search, flips: readonly Row[]): Steps<Row[]> {
  const { origin, numeric } = search;
  const paths = flips.map((flip) => ({ flip, best: flip, refused: origin, low: 0, high: 1 }));
  const isSame = (a: Row, b: Row): boolean => numeric.every((j) => !differs(a[j], b[j]));
  for (let halving = 0; halving < HALVINGS; halving++) {
    const open = paths.flatMap((path) => {
      const middle = (path.low + path.high) / 2;
      const row = scratchCopy(path.flip);
      for (const j of numeric) row[j] = search.snap(j, origin[j] + middle * (path.flip[j] - origin[j]));
      // Rounding soon gives a row whose fate is known.
      if (isSame(row, path.best)) path.high = middle;
      else if (isSame(row, path.refused)) path.low = middle;
      else return [{ path, middle, row }];
      return [];
    });
    const trials = yield* search.tryRows(open.map(({ row }) => row));
    open.forEach(({ path, middle, row }, i) =>
      Object.assign(path, trials[i].valid ? { high: middle, best: row } : { low: middle, refused: row }),
    );
  }
  return paths.map(({ best }) => best);
}

function nearestDistinct(origin: Row, flips: readonly Row[], geometry: Geometry, count: number): Row[] {
  const ranked = flips.map((row) => ({ row, far: geometry.distance(origin, row) })).sort((a, b) => a.far - b.far);
  const kept: Row[] = [];
  for (const { row } of ranked) {
    if (kept.length < count && kept.every((other) => geometry.distance(row, other) > DUPLICATE_DISTANCE))
      kept.push(row.slice());
  }
  return kept;
}
