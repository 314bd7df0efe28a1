import { normalTail } from "./distributions.js";

/** `hits` out of `trials`. */
export interface Share {
  readonly hits: number;
  readonly trials: number;
}

export type Interval = readonly [low: number, high: number];

export const Z_95 = 1.959963984540054;

export function rateOf(share: Share): number {
  return share.hits / share.trials;
}

/** Wilson's score interval, `z` standard errors wide on each side. */
export function wilsonInterval({ hits, trials }: Share, z: number): Interval {
  const centre = (hits + (z * z) / 2) / (trials + z * z);
  const half = (z * Math.sqrt((hits * (trials - hits)) / trials + (z * z) / 4)) / (trials + z * z);
  return [hits === 0 ? 0 : centre - half, hits === trials ? 1 : centre + half];
}

/** Newcombe's (1998) hybrid score interval for rate(a) − rate(b). */
export function differenceInterval(a: Share, b: Share, z: number): Interval {
  const [rateA, rateB] = [rateOf(a), rateOf(b)];
  const [lowA, highA] = wilsonInterval(a, z);
  const [lowB, highB] = wilsonInterval(b, z);
  return [
    rateA - rateB - Math.hypot(rateA - lowA, highB - rateB),
    rateA - rateB + Math.hypot(highA - rateA, rateB - lowB),
  ];
}

/** The same construction for rate(a) / rate(b): Donner and Zou's (2012) method of variance estimates recovery. */
export function ratioInterval(a: Share, b: Share, z: number): Interval {
  const least = (top: Share, bottom: Share): number => {
    const low = wilsonInterval(top, z)[0];
    const high = wilsonInterval(bottom, z)[1];
    const product = rateOf(top) * rateOf(bottom);
    const constant = low * (2 * rateOf(top) - low);
    if (constant === 0) return 0;
    return constant / (product + Math.sqrt(product ** 2 - constant * high * (2 * rateOf(bottom) - high)));
  };
  return [least(a, b), 1 / least(b, a)];
}

/**
 * The two-sided p-value that two shares have one rate, by the likelihood ratio with a continuity correction.
 * Unlike Pearson's test it stays close to Fisher's exact test far into the tail when a count is near zero.
 */
export function sharesPValue(a: Share, b: Share): number {
  const total = a.trials + b.trials;
  const hits = a.hits + b.hits;
  if (a.trials === 0 || b.trials === 0) return 1;
  const excess = a.hits - (a.trials * hits) / total;
  if (Math.abs(excess) <= 0.5) return 1;
  const hitsA = a.hits - Math.sign(excess) / 2;
  const term = (observed: number, trials: number, margin: number): number =>
    observed * Math.log((observed * total) / (trials * margin));
  const half =
    term(hitsA, a.trials, hits) +
    term(a.trials - hitsA, a.trials, total - hits) +
    term(hits - hitsA, b.trials, hits) +
    term(b.trials - hits + hitsA, b.trials, total - hits);
  return 2 * normalTail(Math.sqrt(Math.max(0, 2 * half)));
}
