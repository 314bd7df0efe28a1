// Whether the gap between groups is beyond a limit, judged on the last window and on pools of the last few.
import { normalQuantile } from "../stats/distributions.js";
import { differenceInterval, rateOf, ratioInterval, type Share, sharesPValue } from "../stats/proportions.js";

export type GroupShares = ReadonlyMap<string, Share>;

export interface DisparityLimit {
  /** A ratio must stay above its limit, a gap below. */
  readonly by: "ratio" | "gap";
  readonly value: number;
}

export interface Disparity {
  readonly low: readonly [group: string, share: Share];
  readonly high: readonly [group: string, share: Share];
  readonly windows: number;
}

export interface DisparityState {
  /** Newest first. */
  readonly history: readonly GroupShares[];
  /** The pair of groups that is being reported. */
  readonly breached: readonly [low: string, high: string] | null;
}

/**
 * Pools of the last windows, and each one's share of the false-alarm rate. Large groups are decided in the first
 * three, and small ones in the long pools.
 */
const POOLS: readonly (readonly [windows: number, errorShare: number])[] = [
  [1, 0.08],
  [2, 0.14],
  [3, 0.5],
  [4, 0.1],
  [6, 0.06],
  [12, 0.04],
  [24, 0.03],
  [48, 0.03],
  [96, 0.02],
];
const LONGEST_POOL = 96;
/** The most chance, per window and comparison, of a breach when the truth lies exactly on the limit. */
const AT_THE_LIMIT = 0.01;
/** The same when the groups are equal, over all comparisons. It is what protects tiny groups and rare outcomes. */
const WHEN_EQUAL = 1e-4;
/** A breach ends once the recent interval, at this width, is back inside the limit. */
const Z_CLEARED = 2.576;
const LEAST_TRIALS = 10;

/** `comparisons` is how many attributes and figures are judged in each window. */
export function stepDisparity(
  state: DisparityState | undefined,
  latest: GroupShares,
  limit: DisparityLimit,
  comparisons: number,
): { state: DisparityState; disparity: Disparity | null } {
  const history = [latest, ...(state?.history ?? [])].slice(0, LONGEST_POOL);
  const breached = state?.breached ?? null;
  const total = new Map<string, Share>();
  let pooled = 0;
  let undecided: Disparity | null = null;
  for (const [size, errorShare] of POOLS) {
    if (pooled === history.length) break;
    for (; pooled < Math.min(size, history.length); pooled++) addShares(total, history[pooled]);
    const disparity = worstProven(total, pooled, limit, errorShare, comparisons);
    if (disparity !== null) return { state: { history, breached: [disparity.low[0], disparity.high[0]] }, disparity };
    const [low, high] = breached?.map((group) => total.get(group)) ?? [];
    if (breached === null || low === undefined || high === undefined) continue;
    if (Math.min(low.trials, high.trials) < LEAST_TRIALS) continue;
    // What came before the recovery is forgotten, or the long pools would raise the same alert again.
    if (excess(low, high, limit, Z_CLEARED)[1] < 0)
      return { state: { history: history.slice(0, pooled), breached: null }, disparity: null };
    const beyond = excess(low, high, limit, 0)[0] > 0;
    undecided = beyond ? { low: [breached[0], low], high: [breached[1], high], windows: pooled } : null;
  }
  return { state: { history, breached: undecided && breached }, disparity: undecided };
}

function addShares(total: Map<string, Share>, more: GroupShares): void {
  for (const [group, { hits, trials }] of more) {
    const known = total.get(group);
    total.set(group, { hits: hits + (known?.hits ?? 0), trials: trials + (known?.trials ?? 0) });
  }
}

/** The interval for how far the pair is beyond the limit; negative is inside it. */
function excess(low: Share, high: Share, limit: DisparityLimit, z: number): [least: number, most: number] {
  if (limit.by === "gap") {
    const [least, most] = differenceInterval(high, low, z);
    return [least - limit.value, most - limit.value];
  }
  const [least, most] = ratioInterval(low, high, z);
  return [limit.value - most, limit.value - least];
}

function worstProven(
  total: GroupShares,
  windows: number,
  limit: DisparityLimit,
  errorShare: number,
  comparisons: number,
): Disparity | null {
  const groups = [...total]
    .filter(([, share]) => share.trials >= LEAST_TRIALS)
    .sort((a, b) => rateOf(a[1]) - rateOf(b[1]));
  const pairs = (groups.length * (groups.length - 1)) / 2;
  const z = -normalQuantile((AT_THE_LIMIT * errorShare) / pairs);
  let worst: Disparity | null = null;
  let furthest = 0;
  for (const [place, low] of groups.entries()) {
    for (const high of groups.slice(place + 1).reverse()) {
      const [lowRate, highRate] = [rateOf(low[1]), rateOf(high[1])];
      if (limit.by === "gap" ? highRate - lowRate <= limit.value : lowRate >= limit.value * highRate) break;
      const [beyond] = excess(low[1], high[1], limit, z);
      if (!(beyond > furthest) || sharesPValue(low[1], high[1]) > (WHEN_EQUAL * errorShare) / (pairs * comparisons))
        continue;
      [worst, furthest] = [{ low, high, windows }, beyond];
    }
  }
  return worst;
}
