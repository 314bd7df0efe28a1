// Between feature importances and counterfactuals: costs from the one, and its agreement with the other (Eq. 18 to 21).
import { sum } from "../stats/descriptive.js";
import { cosine } from "./changes.js";

const GAMMA = 100;

/** Factors on the features' costs: 1 for the most important, and more the less important a feature is. */
export function costsFromImportances(importances: readonly number[]): number[] {
  const most = Math.max(...importances);
  const shortfalls = importances.map((importance) => most - importance);
  const total = sum(shortfalls);
  return shortfalls.map((shortfall) => (total > 0 ? 1 + (GAMMA * shortfall) / total : 1));
}

export interface Agreement {
  /** Of the importances and the sizes of the moves. NaN when all importances are 0. */
  readonly cosine: number;
  /** The shortest top slice of the ranking that holds every changed feature, as a share of the features. */
  readonly rank: number;
}

/** A tie in the ranking counts against it, so that equal importances earn nothing from the order of the columns. */
export function agreementOf(importances: readonly number[], sizes: readonly number[]): Agreement {
  const least = Math.min(...importances.filter((_, j) => sizes[j] > 0));
  const slice = importances.filter((importance) => importance >= least);
  return { cosine: cosine(importances, sizes), rank: slice.length / importances.length };
}
