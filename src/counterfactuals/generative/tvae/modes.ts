// Mode-specific normalisation: a variational Gaussian mixture of one column, and a value as a mode and an offset in it.
import digamma from "@stdlib/math-base-special-digamma";
import { mean, standardDeviation, sum } from "../../../stats/descriptive.js";
import type { Random } from "../../../stats/random.js";
import type { Mode } from "../fitted.js";
import { drawLevel } from "../layout.js";

const MOST_MODES = 10;
const LEAST_WEIGHT = 0.005;
/** Of the Dirichlet process: so low that modes which are not needed die out. */
const CONCENTRATION = 1e-3;
const ROUNDS = 100;
const K_MEANS_ROUNDS = 10;
/** A longer column is fitted through this many of its quantiles, each standing for its share of the rows. */
const MOST_POINTS = 1000;
/** An offset of 1 is this many deviations. */
const REACH = 4;

/** The posterior of one component. `logShare` is the part of its log responsibility that no value changes. */
interface Component {
  readonly weight: number;
  readonly centre: number;
  readonly variance: number;
  readonly logShare: number;
}

/** Bishop's "Pattern Recognition and Machine Learning", §10.2, with stick-breaking weights and scikit-learn's priors. */
export function modesOf(sorted: Float64Array): Mode[] {
  const spread = standardDeviation(sorted);
  if (sorted.at(0) === sorted.at(-1) || !(spread > 0)) return [{ weight: 1, mean: sorted.at(0) ?? 0, deviation: 1 }];
  const centre = mean(sorted);
  const length = Math.min(sorted.length, MOST_POINTS);
  const each = sorted.length / length;
  const points = Float64Array.from({ length }, (_, i) => (sorted[Math.floor((i + 0.5) * each)] - centre) / spread);
  const shares = clustersOf(points);
  let components = componentsOf(points, shares, each);
  for (let round = 0; round < ROUNDS; round++) {
    reassign(points, components, shares);
    components = componentsOf(points, shares, each);
  }
  return components
    .filter(({ weight }) => weight > LEAST_WEIGHT)
    .map((own) => ({
      weight: own.weight,
      mean: centre + spread * own.centre,
      deviation: spread * Math.sqrt(own.variance),
    }));
}

/** Each cluster's share of each point, by k-means from even quantiles of the distinct values. Largest first. */
function clustersOf(points: Float64Array): Float64Array[] {
  const distinct = [...new Set(points)];
  const length = Math.min(MOST_MODES, distinct.length);
  let centres = Array.from({ length }, (_, k) => distinct[Math.floor(((k + 0.5) * distinct.length) / length)]);
  let nearest = points;
  for (let round = 0; round < K_MEANS_ROUNDS; round++) {
    const from = centres;
    nearest = points.map((x) =>
      from.reduce((best, c, k) => (Math.abs(x - c) < Math.abs(x - from[best]) ? k : best), 0),
    );
    const owners = nearest;
    centres = from.map((old, k) => (owners.includes(k) ? mean(points.filter((_, i) => owners[i] === k)) : old));
  }
  return centres.map((_, k) => nearest.map((owner) => Number(owner === k))).sort((a, b) => sum(b) - sum(a));
}

/** The points are standardised, so the prior has mean 0, variance 1, and the weight of one row. */
function componentsOf(points: Float64Array, shares: readonly Float64Array[], each: number): Component[] {
  let later = points.length * each;
  let [stick, logStick] = [1, 0];
  return shares.map((own) => {
    let [count, total, squares] = [0, 0, 0];
    for (let i = 0; i < points.length; i++) {
      count += each * own[i];
      total += each * own[i] * points[i];
      squares += each * own[i] * points[i] ** 2;
    }
    later = Math.max(0, later - count);
    const [a, b] = [1 + count, CONCENTRATION + later];
    const variance = (1 + squares - total ** 2 / a) / a;
    const logWeight = logStick + digamma(a) - digamma(a + b);
    const logShare = logWeight + (digamma(a / 2) - Math.log(a * variance) - 1 / a) / 2;
    const weight = (stick * a) / (a + b);
    stick -= weight;
    logStick += digamma(b) - digamma(a + b);
    return { weight, centre: total / a, variance, logShare };
  });
}

function reassign(points: Float64Array, components: readonly Component[], shares: readonly Float64Array[]): void {
  const logs = new Float64Array(components.length);
  for (let i = 0; i < points.length; i++) {
    for (let k = 0; k < logs.length; k++) {
      const { centre, variance, logShare } = components[k];
      logs[k] = logShare - (points[i] - centre) ** 2 / (2 * variance);
    }
    normalise(logs);
    for (let k = 0; k < logs.length; k++) shares[k][i] = logs[k];
  }
}

/** From logs to shares that sum to 1, in place. */
function normalise(logs: Float64Array): Float64Array {
  let [top, total] = [-Infinity, 0];
  for (const log of logs) top = Math.max(top, log);
  for (let k = 0; k < logs.length; k++) total += logs[k] = Math.exp(logs[k] - top);
  for (let k = 0; k < logs.length; k++) logs[k] /= total;
  return logs;
}

/** The mode is drawn in proportion to its density at the value. The offset is clipped to what a tanh can give. */
export function toMode(modes: readonly Mode[], value: number, random: Random): { mode: number; offset: number } {
  const logs = new Float64Array(modes.length);
  modes.forEach(({ weight, mean: centre, deviation }, k) => {
    logs[k] = Math.log(weight / deviation) - ((value - centre) / deviation) ** 2 / 2;
  });
  const mode = drawLevel(normalise(logs), modes.length, random);
  return { mode, offset: clipped((value - modes[mode].mean) / (REACH * modes[mode].deviation)) };
}

export function fromMode({ mean: centre, deviation }: Mode, offset: number): number {
  return centre + REACH * deviation * clipped(offset);
}

function clipped(offset: number): number {
  return Math.max(-1, Math.min(1, offset));
}
