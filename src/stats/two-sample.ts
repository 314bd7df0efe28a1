// Whether two sets of bin counts come from one distribution. Both sides are treated as samples, so the
// reference's own size is allowed for.
import { sum } from "./descriptive.js";
import { chiSquareTail, normalQuantile, normalTail } from "./distributions.js";
import { sharesPValue } from "./proportions.js";

type Counts = ArrayLike<number>;

/** Below this expected count on either side, the normal and chi-square tails are too thin. */
const LEAST_EXPECTED = 5;

/** The share of rows that moved: the largest gap between the CDFs for ordered bins, else the total variation. */
export function binEffect(a: Counts, b: Counts, ordered: boolean): number {
  const [totalA, totalB] = [sum(a), sum(b)];
  if (totalA === 0 || totalB === 0) return NaN;
  let gap = 0;
  let effect = 0;
  for (let bin = 0; bin < a.length; bin++) {
    const difference = a[bin] / totalA - b[bin] / totalB;
    gap += difference;
    effect = ordered ? Math.max(effect, Math.abs(gap)) : effect + Math.abs(difference) / 2;
  }
  return Math.min(1, effect);
}

/**
 * Several tests share the error rate (weighted Bonferroni). Ordered bins get most of it for a shift, the commonest
 * change, and the rest for a change of spread, of shape, and of one tail. Unordered bins get half for the whole
 * table and half for any single level.
 */
export function binPValue(a: Counts, b: Counts, ordered: boolean): number {
  if (sum(a) === 0 || sum(b) === 0) return NaN;
  const [pooledA, pooledB] = poolSparseBins(a, b, ordered);
  const { statistic, degreesOfFreedom } = pearsonChiSquare(pooledA, pooledB);
  const shape = chiSquareTail(statistic, degreesOfFreedom);
  if (!ordered) return Math.min(1, shape / 0.5, bestSplitPValue(a, b, false) / 0.5);
  const scores = normalScores(pooledA.map((count, bin) => count + pooledB[bin]));
  const shift = scorePValue(pooledA, pooledB, scores);
  const spread = scorePValue(
    pooledA,
    pooledB,
    scores.map((score) => score * score),
  );
  return Math.min(1, shift / 0.5, spread / 0.15, shape / 0.15, bestSplitPValue(a, b, true) / 0.2);
}

/** Pearson's statistic for the 2 × k table, without the bins that are empty on both sides. */
export function pearsonChiSquare(a: Counts, b: Counts): { statistic: number; degreesOfFreedom: number } {
  const [totalA, totalB] = [sum(a), sum(b)];
  let statistic = 0;
  let used = 0;
  for (let bin = 0; bin < a.length; bin++) {
    if (a[bin] + b[bin] === 0) continue;
    statistic += (a[bin] * totalB - b[bin] * totalA) ** 2 / (totalA * totalB * (a[bin] + b[bin]));
    used++;
  }
  return { statistic, degreesOfFreedom: used - 1 };
}

/** The probit of each bin's mid-rank. Empty bins at the ends get the score of half a row. */
export function normalScores(counts: Counts): number[] {
  const total = sum(counts);
  let passed = 0;
  return Array.from(counts, (count) => {
    passed += count;
    return normalQuantile((passed - count / 2 + 0.5) / (total + 1));
  });
}

/** Pools by the two sides' combined counts, which says nothing of how they differ and so biases no test. */
function poolSparseBins(a: Counts, b: Counts, ordered: boolean): [number[], number[]] {
  const [totalA, totalB] = [sum(a), sum(b)];
  const least = (LEAST_EXPECTED * (totalA + totalB)) / Math.min(totalA, totalB);
  const pooledA: number[] = [];
  const pooledB: number[] = [];
  let restA = 0;
  let restB = 0;
  for (let bin = 0; bin < a.length; bin++) {
    // The last unordered bin holds whatever the reference did not list, so it goes with the rare levels.
    if (!ordered && bin < a.length - 1 && a[bin] + b[bin] >= least) {
      pooledA.push(a[bin]);
      pooledB.push(b[bin]);
      continue;
    }
    restA += a[bin];
    restB += b[bin];
    if (restA + restB >= least && (ordered || bin === a.length - 1)) {
      pooledA.push(restA);
      pooledB.push(restB);
      restA = restB = 0;
    }
  }
  pooledA.push((pooledA.pop() ?? 0) + restA);
  pooledB.push((pooledB.pop() ?? 0) + restB);
  return [pooledA, pooledB];
}

/** The linear rank test with the given score per bin, by its exact permutation variance. */
function scorePValue(a: readonly number[], b: readonly number[], scores: readonly number[]): number {
  const [totalA, totalB] = [sum(a), sum(b)];
  const total = totalA + totalB;
  const centre = sum(scores.map((score, bin) => score * (a[bin] + b[bin]))) / total;
  const variance = sum(scores.map((score, bin) => (score - centre) ** 2 * (a[bin] + b[bin]))) / (total - 1);
  if (!(variance > 1e-12)) return 1;
  const excess = sum(scores.map((score, bin) => (score - centre) * b[bin]));
  return 2 * normalTail(Math.abs(excess) / Math.sqrt((variance * totalA * totalB) / total));
}

/** The most telling cut or single level, corrected for how many were tried. It needs no pooling. */
function bestSplitPValue(a: Counts, b: Counts, ordered: boolean): number {
  const [totalA, totalB] = [sum(a), sum(b)];
  let best = 1;
  let tried = 0;
  let hitsA = 0;
  let hitsB = 0;
  for (let bin = 0; bin < a.length; bin++) {
    if (a[bin] + b[bin] === 0) continue;
    hitsA = a[bin] + (ordered ? hitsA : 0);
    hitsB = b[bin] + (ordered ? hitsB : 0);
    best = Math.min(best, sharesPValue({ hits: hitsA, trials: totalA }, { hits: hitsB, trials: totalB }));
    tried++;
  }
  return best * tried;
}

/** Holm's step-down: which p-values are significant with at most `alpha` chance of any false one. NaN never is. */
export function holm(pValues: readonly number[], alpha: number): boolean[] {
  const order = [...pValues.keys()].filter((index) => pValues[index] >= 0).sort((a, b) => pValues[a] - pValues[b]);
  const significant = pValues.map(() => false);
  for (const [rank, index] of order.entries()) {
    if (pValues[index] > alpha / (order.length - rank)) break;
    significant[index] = true;
  }
  return significant;
}
