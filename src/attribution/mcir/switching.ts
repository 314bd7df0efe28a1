import { mean, standardDeviation } from "../../stats/descriptive.js";
import type { Random } from "../../stats/random.js";
import { topOf } from "../agreement.js";
import { knnUnique, permutationSpread } from "./knn.js";
import type { Estimator, Information, Link } from "./link.js";
import { plugInInformation } from "./plug-in.js";
import { type EncodedSample, takeTriple, type Triple, tripleOf } from "./triple.js";

const LEAST_GAIN = 0.05;
const LEAST_STANDARD_ERRORS = 3;
const HALF_SAMPLES = 10;
const PERMUTATIONS = 10;
/** In a wider model kNN is tried only where count tables show the most that the copula missed. */
const MOST_CANDIDATES = 24;

export interface SwitchingOptions {
  readonly estimator: Estimator | "auto";
  readonly knnRows: number;
  readonly hardLabels: boolean;
}

/** The copula has the smaller standard error even where it is blind, so kNN wins by finding more, not by varying less. */
function knnFindsMore(
  triple: Triple,
  copula: Information,
  sampleRows: number,
  knnRows: number,
  random: Random,
): boolean {
  // Halves without replacement: a repeated row is its own nearest neighbour, which reads as information.
  const rows = Math.min(knnRows, Math.floor(sampleRows / 2));
  const gains: number[] = [];
  while (gains.length < HALF_SAMPLES) {
    gains.push(knnUnique(takeTriple(triple, random.indices(sampleRows, rows))) - copula.unique);
    if (gains.length > 1 && mean(gains) < LEAST_GAIN / 2) return false;
  }
  return mean(gains) > Math.max(LEAST_GAIN, LEAST_STANDARD_ERRORS * standardDeviation(gains));
}

/** Chooses each feature's estimator. `copula` holds the copula's estimates on `sample`. */
export function chooseEstimators(
  sample: EncodedSample,
  links: readonly Pick<Link, "conditioning">[],
  copula: readonly Information[],
  { estimator, knnRows, hardLabels }: SwitchingOptions,
  random: Random,
): Pick<Link, "estimator" | "nullSpread">[] {
  const triples = links.map(({ conditioning }, feature) => tripleOf(sample, feature, conditioning));
  const chosen = links.map((): Estimator => (estimator !== "auto" ? estimator : hardLabels ? "plugin" : "copula"));
  if (estimator === "auto" && !hardLabels) {
    const missed = triples.map((triple, feature) =>
      links.length > MOST_CANDIDATES ? plugInInformation(triple).unique - copula[feature].unique : 0,
    );
    for (const feature of topOf(missed, MOST_CANDIDATES)) {
      if (knnFindsMore(triples[feature], copula[feature], sample.rows, knnRows, random)) chosen[feature] = "knn";
    }
  }
  return chosen.map((choice, feature) => {
    if (choice !== "knn") return { estimator: choice, nullSpread: 0 };
    const triple = takeTriple(triples[feature], random.indices(sample.rows, Math.min(knnRows, sample.rows)));
    return { estimator: choice, nullSpread: permutationSpread(triple, PERMUTATIONS, random) };
  });
}
