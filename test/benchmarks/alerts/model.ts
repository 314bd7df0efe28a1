// Scores rows with the trees that fit_models.py exports, so that a shifted feature moves the score as it would live.
import type { Feature } from "./rows.js";

export type Tree = Record<"feature" | "threshold" | "left" | "right" | "logOdds", number[]>;

export function scoreRows(trees: Tree[], features: Feature[]): Float64Array {
  const total = new Float64Array(features[0].values.length);
  for (const { feature, threshold, left, right, logOdds } of trees) {
    for (let row = 0; row < total.length; row++) {
      let node = 0;
      // scikit-learn compares in single precision.
      while (left[node] >= 0)
        node = Math.fround(features[feature[node]].values[row]) <= threshold[node] ? left[node] : right[node];
      total[row] += logOdds[node];
    }
  }
  return total.map((logOdds) => 1 / (1 + Math.exp(-logOdds)));
}
