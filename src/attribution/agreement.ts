// How far two sets of scores for the same features agree.
import { finiteOrNull, mean, standardDeviation } from "../stats/descriptive.js";
import { indicesBelow } from "./rows.js";

type Scores = readonly number[];

export interface Agreement {
  /** Of the top features. */
  readonly jaccard: number;
  readonly spearman: number | null;
  /** Tau-b. */
  readonly kendall: number | null;
  /** √(1 − r²): what is left after the best shift and scaling. */
  readonly procrustesResidual: number | null;
  /** Between Gaussian kernel densities of the scores, in nats. */
  readonly symmetricKl: number | null;
}

export const TOP_FEATURES = 8;
const DENSITY_POINTS = 128;
const LEAST_MASS = 1e-12;

/** The indices of the highest scores, best first; ties go to the earlier. */
export function topOf(scores: Scores, count: number): number[] {
  return indicesBelow(scores.length)
    .sort((a, b) => scores[b] - scores[a])
    .slice(0, count);
}

export function jaccard(a: readonly number[], b: readonly number[]): number {
  const shared = a.filter((item) => b.includes(item)).length;
  return a.length + b.length === 0 ? 1 : shared / (a.length + b.length - shared);
}

function pearson(a: Scores, b: Scores): number {
  const [meanA, meanB] = [mean(a), mean(b)];
  const covariance = mean(a.map((value, i) => (value - meanA) * (b[i] - meanB)));
  return covariance / (standardDeviation(a) * standardDeviation(b));
}

function midRanks(scores: Scores): number[] {
  return scores.map((score) => scores.reduce((rank, other) => rank + Math.sign(score - other), 0));
}

function kendall(a: Scores, b: Scores): number {
  let [net, untiedA, untiedB] = [0, 0, 0];
  for (let i = 0; i < a.length; i++) {
    for (let j = 0; j < i; j++) {
      net += Math.sign(a[i] - a[j]) * Math.sign(b[i] - b[j]);
      if (a[i] !== a[j]) untiedA++;
      if (b[i] !== b[j]) untiedB++;
    }
  }
  return net / Math.sqrt(untiedA * untiedB);
}

function scottBandwidth(scores: Scores): number {
  return standardDeviation(scores) * Math.sqrt(scores.length / (scores.length - 1)) * scores.length ** -0.2;
}

function massesAt(points: Scores, scores: Scores): number[] {
  const bandwidth = scottBandwidth(scores);
  const density = points.map((at) => mean(scores.map((score) => Math.exp(-(((at - score) / bandwidth) ** 2) / 2))));
  const total = mean(density) * density.length;
  return density.map((value) => Math.max(LEAST_MASS, value / total));
}

function symmetricKl(a: Scores, b: Scores): number {
  const margin = 3 * Math.max(scottBandwidth(a), scottBandwidth(b));
  const low = Math.min(...a, ...b) - margin;
  const step = (Math.max(...a, ...b) + margin - low) / (DENSITY_POINTS - 1);
  const points = indicesBelow(DENSITY_POINTS).map((index) => low + index * step);
  const [p, q] = [massesAt(points, a), massesAt(points, b)];
  return p.reduce((sum, mass, i) => sum + (mass - q[i]) * Math.log(mass / q[i]), 0);
}

export function agreementOf(a: Scores, b: Scores, top: number = TOP_FEATURES): Agreement {
  return {
    jaccard: jaccard(topOf(a, top), topOf(b, top)),
    spearman: finiteOrNull(pearson(midRanks(a), midRanks(b))),
    kendall: finiteOrNull(kendall(a, b)),
    procrustesResidual: finiteOrNull(Math.sqrt(Math.max(0, 1 - pearson(a, b) ** 2))),
    symmetricKl: finiteOrNull(symmetricKl(a, b)),
  };
}
