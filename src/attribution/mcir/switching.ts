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
  readonly maxKnnFeatures: number;
  readonly hardLabels: boolean;
}

/** The copula has the smaller standard error even where it is blind, so kNN wins by finding more, not by varying less. */
function featuresForKnn(
  sampleRows: number,
  triples: readonly Triple[],
  copula: readonly Information[],
  { knnRows, maxKnnFeatures }: SwitchingOptions,
  random: Random,
): number[] {
  if (maxKnnFeatures === 0) return [];
  // Halves without replacement: a repeated row is its own nearest neighbour, which reads as information.
  const rows = Math.min(knnRows, Math.floor(sampleRows / 2));
  const drawGain = (feature: number): number =>
    knnUnique(takeTriple(triples[feature], random.indices(sampleRows, rows))) - copula[feature].unique;
  const missed = triples.map((triple, feature) =>
    triples.length > MOST_CANDIDATES ? plugInInformation(triple).unique - copula[feature].unique : 0,
  );
  // Most features gain nothing, which two draws already show.
  const promising = topOf(missed, MOST_CANDIDATES)
    .map((feature) => ({ feature, gain: (drawGain(feature) + drawGain(feature)) / 2 }))
    .filter(({ gain }) => gain > LEAST_GAIN / 2)
    .sort((a, b) => b.gain - a.gain);
  const switched: number[] = [];
  for (const { feature } of promising.slice(0, 2 * maxKnnFeatures)) {
    if (switched.length === maxKnnFeatures) break;
    const gains = Array.from({ length: HALF_SAMPLES }, () => drawGain(feature));
    if (mean(gains) > Math.max(LEAST_GAIN, LEAST_STANDARD_ERRORS * standardDeviation(gains))) switched.push(feature);
  }
  return switched;
}

/** Chooses each feature's estimator. `copula` holds the copula's estimates on `sample`. */
export function chooseEstimators(
  sample: EncodedSample,
  links: readonly Pick<Link, "conditioning">[],
  copula: readonly Information[],
  options: SwitchingOptions,
  random: Random,
): Pick<Link, "estimator" | "nullSpread">[] {
  const { estimator, knnRows, hardLabels } = options;
  const triples = links.map(({ conditioning }, feature) => tripleOf(sample, feature, conditioning));
  const chosen = links.map((): Estimator => (estimator !== "auto" ? estimator : hardLabels ? "plugin" : "copula"));
  if (estimator === "auto" && !hardLabels) {
    for (const feature of featuresForKnn(sample.rows, triples, copula, options, random)) chosen[feature] = "knn";
  }
  return chosen.map((choice, feature) => {
    if (choice !== "knn") return { estimator: choice, nullSpread: 0 };
    const triple = takeTriple(triples[feature], random.indices(sample.rows, Math.min(knnRows, sample.rows)));
    return { estimator: choice, nullSpread: permutationSpread(triple, PERMUTATIONS, random) };
  });
}
