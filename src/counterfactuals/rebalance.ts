// Polishing only shortens changes. This shifts effort between features, towards those that buy the most for their cost.
import { type Row, scratchCopy, withValue } from "../models/rows.js";
import { bisect } from "./polish.js";
import type { Search, Steps } from "./search.js";
import { SPARSITY } from "./space.js";

/** The finite difference, in units of a feature's scale. */
const NUDGE = 0.02;
const RUNGS = 16;

/**
 * Treats the model as linear around `around`. The cheapest change for a linear score with slopes g is
 * δ(ν) = sign(g)·max(0, ν|g| − βw) / 2w² for some ν, so one line search over ν on the real model finds it.
 * Keeps the categories of `around`, and gives null when the whole path is refused.
 */
export function* rebalance(search: Search, around: Row): Steps<Row | null> {
  const { numeric, origin, space } = search;
  const slopes = yield* slopesAt(search, around);
  const useful = numeric.map((j, i) => ({ j, slope: Math.abs(slopes[i]) })).filter(({ slope }) => slope > 0);
  if (useful.length === 0) return null;
  const path = (price: number): Row => {
    const row = scratchCopy(around);
    numeric.forEach((j, i) => {
      const { weight, scale } = space[j];
      const size = Math.max(0, price * Math.abs(slopes[i]) - SPARSITY * weight) / (2 * weight ** 2);
      row[j] = search.snap(j, origin[j] + Math.sign(slopes[i]) * size * scale);
    });
    return row;
  };

  // At `first` the best feature starts to move, and each rung goes twice as far beyond it.
  const first = Math.min(...useful.map(({ j, slope }) => (SPARSITY * space[j].weight) / slope));
  const prices = Array.from({ length: RUNGS }, (_, rung) => first * (1 + (2 ** rung - 1) / 128));
  const trials = yield* search.tryRows(prices.map(path));
  const rung = trials.findIndex(({ valid }) => valid);
  if (rung <= 0) return trials[rung]?.row ?? null;
  const [low, high] = [prices[rung - 1], prices[rung]];
  return yield* bisect(search, trials[rung].row, (share) => path(low + share * (high - low)));
}

/** Central differences of the margin. Zero for a feature whose gain lies in a direction it may not take. */
function* slopesAt(search: Search, row: Row): Steps<number[]> {
  const { numeric, origin, space } = search;
  const nudged = numeric.flatMap((j) => {
    const nudge = Math.max(NUDGE * space[j].scale, space[j].kind === "integer" ? 1 : 0);
    return [row[j] - nudge, row[j] + nudge].map((value) => withValue(row, j, search.snap(j, value)));
  });
  const trials = yield* search.tryRows(nudged);
  return numeric.map((j, i) => {
    const [below, above] = [trials[2 * i], trials[2 * i + 1]];
    const slope = ((above.margin - below.margin) * space[j].scale) / (above.row[j] - below.row[j]);
    const reach = search.snap(j, slope > 0 ? space[j].max : space[j].min) - origin[j];
    return Number.isFinite(slope) && slope * reach > 0 ? slope : 0;
  });
}
