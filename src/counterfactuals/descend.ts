// The outer loop of GradSearch (the paper's Algorithm 2): proximal gradient descent with momentum on cost + λ·penalty.
import { type Row, scratchCopy } from "../models/rows.js";
import { penaltyOf, type ProbeOptions, probeSlope, type Slope } from "./probe.js";
import type { Search, Steps, Trial } from "./search.js";
import { SPARSITY } from "./space.js";

export interface DescentOptions extends ProbeOptions {
  readonly steps: number;
  /** Once the search has an answer, gives up after this many steps in a row that hold no promise of a cheaper one. */
  readonly patience?: number;
  /** Starts at the base, not at the origin, and is drawn towards it: the paper's Proto. */
  readonly anchored?: boolean;
}

const FIRST_STEP = 0.1;
const LAST_STEP = 1e-7;
const LAMBDA_GROWTH = 1.25;
const FIRST_ANCHOR_WEIGHT = 0.1;
const LARGEST_LAMBDA = 1e8;
/** A new answer counts as progress when it costs less than this share of the best. */
const WORTHWHILE = 0.99;
/** The model is taken to be constant after this many steps in a row on which no probe changed it. */
const MOST_FLAT_STEPS = 3;

/** Moves the numeric features, keeping the categories of `base`. Gives the cheapest valid point on its way. */
export function* descend(search: Search, base: Row, options: DescentOptions): Steps<Row | null> {
  const { numeric, origin, space } = search;
  if (numeric.length === 0) return null;
  const weights = numeric.map((j) => space[j].weight);
  const lowest = numeric.map((j) => (search.snap(j, Math.min(space[j].min, origin[j])) - origin[j]) / space[j].scale);
  const highest = numeric.map((j) => (search.snap(j, Math.max(space[j].max, origin[j])) - origin[j]) / space[j].scale);
  const clip = (value: number, i: number): number => Math.min(highest[i], Math.max(lowest[i], value));
  const decode = (change: readonly number[]): Row => {
    const row = scratchCopy(base);
    numeric.forEach((j, i) => (row[j] = search.snap(j, origin[j] + change[i] * space[j].scale)));
    return row;
  };

  const anchor = numeric.map((j) => (options.anchored ? (base[j] - origin[j]) / space[j].scale : 0));
  let anchorWeight = options.anchored ? FIRST_ANCHOR_WEIGHT : 0;
  let change = anchor;
  let ahead = change;
  let here: Trial = yield* search.tryRow(decode(change));
  let lookout = here;
  let lambda = NaN;
  let radius = 0;
  let flatSteps = 0;
  let idleSteps = 0;
  let leastPenalty = penaltyOf(here);
  const found: Trial[] = [];

  for (let t = 0; t < options.steps && flatSteps < MOST_FLAT_STEPS; t++) {
    if (idleSteps >= (options.patience ?? Infinity)) break;
    const costToBeat = WORTHWHILE * search.bestCost;
    const stepSize = (FIRST_STEP - LAST_STEP) * Math.sqrt(1 - t / options.steps) + LAST_STEP;
    const outside = penaltyOf(lookout) > 0;
    const probed: Slope | null = outside ? yield* probeSlope(search, lookout, options, radius) : null;
    const slope = probed?.values;
    radius = probed?.radius ?? 0;
    flatSteps = outside && probed === null ? flatSteps + 1 : 0;
    // Below this λ nothing would move, so starting here saves the steps that the paper spends on growing it.
    if (slope && !(lambda < Infinity)) lambda = SPARSITY * Math.min(...weights.map((w, i) => w / Math.abs(slope[i])));
    const pull = slope && lambda < Infinity ? slope.map((value) => lambda * value) : null;

    const previous = change;
    change = ahead.map((value, i) => {
      const stepped = value - stepSize * ((pull?.[i] ?? 0) - 2 * anchorWeight * anchor[i]);
      const shrunk = Math.max(Math.abs(stepped) - stepSize * SPARSITY * weights[i], 0);
      return clip((Math.sign(stepped) * shrunk) / (1 + 2 * stepSize * (weights[i] ** 2 + anchorWeight)), i);
    });
    ahead = change.map((value, i) => clip(value + (t / (t + 3)) * (value - previous[i]), i));

    const before = penaltyOf(here);
    [here, lookout] = yield* search.tryRows([decode(change), decode(ahead)]);
    if (here.valid) found.push(here);
    const isClosingIn = penaltyOf(here) < leastPenalty && search.cost(here.row) < costToBeat;
    if (isClosingIn) leastPenalty = penaltyOf(here);
    idleSteps = isClosingIn || search.bestCost < costToBeat || search.best === null ? 0 : idleSteps + 1;
    if (before > 0 && penaltyOf(here) >= before && lambda < LARGEST_LAMBDA) {
      lambda *= LAMBDA_GROWTH;
      anchorWeight *= LAMBDA_GROWTH;
    }
  }
  return search.ranked(found)[0] ?? null;
}
