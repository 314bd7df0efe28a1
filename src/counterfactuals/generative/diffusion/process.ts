// The arithmetic of noising and of one step back, for numbers (Ho, Jain and Abbeel, 2020) and for levels (Hoogeboom et
// al., 2021). It is float64 on the host, where no product of two shares underflows.
import type { Random } from "../../../stats/random.js";
import type { DiffusionDesign } from "../fitted.js";

/** Both are indexed by t, from 0 to T. */
export interface Schedule {
  /** α_t: the share of the signal that step t keeps. */
  readonly kept: Float64Array;
  /** ᾱ_t: the share that is left after it. */
  readonly left: Float64Array;
}

const MOST_BETA = 0.999;

export function scheduleOf({ schedule, steps }: Pick<DiffusionDesign, "schedule" | "steps">): Schedule {
  const curve = (t: number): number => Math.cos((((t / steps + 0.008) / 1.008) * Math.PI) / 2) ** 2;
  const betaAt = (t: number): number =>
    schedule === "cosine" ? 1 - curve(t) / curve(t - 1) : (1000 / steps) * (1e-4 + (0.0199 * (t - 1)) / (steps - 1));
  const kept = Float64Array.from({ length: steps + 1 }, (_, t) => (t === 0 ? 1 : 1 - Math.min(MOST_BETA, betaAt(t))));
  let product = 1;
  return { kept, left: kept.map((alpha) => (product *= alpha)) };
}

export function noisedNumber({ left }: Schedule, t: number, value: number, noise: number): number {
  return Math.sqrt(left[t]) * value + Math.sqrt(1 - left[t]) * noise;
}

export function noisedLevel({ left }: Schedule, t: number, level: number, size: number, random: Random): number {
  return random.uniform() < left[t] ? level : random.integer(size);
}

/**
 * ε̂ from the network's output. The first term is the best guess for scores that are independent, and the network adds
 * what it knows better. Asked for all of ε̂, its error would be multiplied by 1/√ᾱ_t on the way back from pure noise.
 */
export function noiseEstimate({ left }: Schedule, t: number, z: number, output: number): number {
  return Math.sqrt(1 - left[t]) * z + Math.sqrt(left[t]) * output;
}

/** z_{t−1} from z_t, the estimate of its noise, and fresh noise. */
export function earlierNumber({ kept, left }: Schedule, t: number, z: number, estimate: number, noise: number): number {
  const [beta, gone] = [1 - kept[t], 1 - left[t]];
  const mean = (z - (beta * estimate) / Math.sqrt(gone)) / Math.sqrt(kept[t]);
  return mean + Math.sqrt((beta * (1 - left[t - 1])) / gone) * noise;
}

/** The chance of the level `noised` at t, were it `level` at t − 1. */
export function stepChance({ kept }: Schedule, t: number, level: number, noised: number, size: number): number {
  return (level === noised ? kept[t] : 0) + (1 - kept[t]) / size;
}

/** Turns the first `size` shares of the clean level into Λ, the shares of the level at t − 1, in place. */
export function toPosterior(schedule: Schedule, t: number, noised: number, shares: Float64Array, size: number): void {
  const before = schedule.left[t - 1];
  let total = 0;
  for (let k = 0; k < size; k++) {
    total += shares[k] = stepChance(schedule, t, k, noised, size) * (before * shares[k] + (1 - before) / size);
  }
  for (let k = 0; k < size; k++) shares[k] /= total;
}
