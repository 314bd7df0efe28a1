import { countBelow, mean, standardDeviation } from "../../stats/descriptive.js";
import { Z_95 } from "../../stats/proportions.js";
import type { Pair } from "../paired.js";
import type { ShareComparison } from "../shares.js";

/**
 * Both versions' areas under the ROC curve, from their scores on the same positive and negative rows.
 *
 * DeLong, DeLong and Clarke-Pearson, "Comparing the areas under two or more correlated receiver operating
 * characteristic curves", 1988.
 */
export function compareAuc(positives: readonly Pair[], negatives: readonly Pair[]): ShareComparison {
  const [ofPositives, ofNegatives] = [placements(positives, negatives), placements(negatives, positives)];
  const [baseline, candidate] = [0, 1].map((version) => mean(ofPositives.map((pair) => pair[version])));
  const half = Z_95 * Math.sqrt(varianceOfMeanDifference(ofPositives) + varianceOfMeanDifference(ofNegatives));
  const estimate = candidate - baseline;
  const difference = { estimate, low: estimate - half, high: estimate + half };
  return { count: positives.length + negatives.length, baseline, candidate, difference };
}

/** For each row and version, the share of the rivals that it outscores. A tie counts as half. */
function placements(rows: readonly Pair[], rivals: readonly Pair[]): Pair[] {
  const [baseline, candidate] = [0, 1].map((version) => {
    const ascending = Float64Array.from(rivals, (pair) => pair[version]).sort();
    const mirrored = ascending.map((score) => -score).reverse();
    return (score: number): number =>
      0.5 + (countBelow(ascending, score) - countBelow(mirrored, -score)) / (2 * rivals.length);
  });
  return rows.map((pair) => [baseline(pair[0]), candidate(pair[1])]);
}

function varianceOfMeanDifference(pairs: readonly Pair[]): number {
  return standardDeviation(pairs.map(([baseline, candidate]) => candidate - baseline)) ** 2 / (pairs.length - 1);
}
