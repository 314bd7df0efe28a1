// The cheapest way to a high score often leaves the data, and two fits of one network agree only where there is data.
// PSCE stays near it with a VAE. From forward passes alone, we replace such advice by a move towards a real row.
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import type { CounterfactualGenerator } from "../../counterfactuals/generator.js";
import { acceptedRows, tryDonors } from "../../counterfactuals/nearest.js";
import { bisect } from "../../counterfactuals/polish.js";
import { runSearches } from "../../counterfactuals/scheduler.js";
import type { Space } from "../../counterfactuals/space.js";
import { type Row, withValue } from "../../models/rows.js";
import { mean, quantileOfSorted, sortedFinite, standardDeviation } from "../../stats/descriptive.js";

/** Advice may be as unusual as all but this share of real rows, or as the row that it is given to. */
const UNUSUAL_SHARE = 0.025;
/** Added to the correlations' diagonal, so that copied and constant columns can be inverted. */
const RIDGE = 1e-3;

/** Judges by the Mahalanobis distance of the numeric features from `rows`. A missing cell counts as the mean. */
export function plausibilityOf(space: Space, rows: readonly Row[]): (origin: Row, advice: Row) => boolean {
  const axes = [...space.keys()]
    .filter((j) => space[j].kind !== "category")
    .map((j) => {
      const values = sortedFinite(rows.map((row) => row[j]));
      return { j, centre: mean(values), deviation: standardDeviation(values) || 1 };
    });
  if (axes.length === 0 || rows.length === 0) return () => true;
  const standardised = (row: Row): number[] =>
    axes.map(({ j, centre, deviation }) => (row[j] - centre) / deviation).map((z) => (Number.isFinite(z) ? z : 0));
  const data = new Matrix(rows.map(standardised));
  const correlations = data.transpose().mmul(data).div(rows.length).add(Matrix.eye(axes.length).mul(RIDGE));
  const lower = new CholeskyDecomposition(correlations).lowerTriangularMatrix.to2DArray();
  const distanceOf = (row: Row): number => {
    const whitened = standardised(row);
    lower.forEach((weights, i) => {
      for (let k = 0; k < i; k++) whitened[i] -= weights[k] * whitened[k];
      whitened[i] /= weights[i];
    });
    return Math.hypot(...whitened);
  };
  const usual = quantileOfSorted(sortedFinite(rows.map(distanceOf)), 1 - UNUSUAL_SHARE);
  return (origin, advice) => distanceOf(advice) <= Math.max(usual, distanceOf(origin));
}

/** Moves all the numbers together, along the line to the nearest accepted row and no further than needed. */
export const towardsRealRow: CounterfactualGenerator = {
  name: "towards-real-row",
  needs: ["labels"],
  async propose(problem, origins) {
    const donors = await acceptedRows(problem);
    return runSearches(problem, origins, function* (search) {
      const { origin, numeric, categorical } = search;
      const nearest = (yield* tryDonors(search, donors)).at(0);
      if (nearest === undefined) return;
      let end = nearest;
      for (const j of categorical.filter((j) => nearest[j] !== origin[j])) {
        const undone = yield* search.tryRow(withValue(end, j, origin[j]));
        if (undone.valid) end = undone.row;
      }
      yield* bisect(search, end, (share) => {
        const row = end.slice();
        for (const j of numeric) row[j] = search.snap(j, origin[j] + share * (end[j] - origin[j]));
        return row;
      });
    });
  },
};
