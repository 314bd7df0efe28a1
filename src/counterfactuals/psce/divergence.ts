// K between two versions. It means something only where equal weights would make them the same function.
import type { Network } from "../../models/network.js";
import { leavesOf, type Values } from "../../training/values.js";
import { type DiagonalGaussian, diagonalDivergence, fullDivergence, type FullGaussian } from "./gaussian.js";

export interface Posterior {
  readonly weights: FullGaussian | DiagonalGaussian;
  /** The updates that K can be taken for, as in "an update of the last layer alone". */
  readonly covers: string;
  /** What the drawn weights are applied to, on the reference rows. Two versions must agree on it. */
  readonly inputs: Values;
  /** The logits on those rows with some fixed weights in place of the model's own, where `inputs` leaves that open. */
  readonly wiring?: Values;
}

/** K, or the clause that says why there is none. */
export type Divergence = number | string;

const ROUNDING = 1e-5;

/** Why two networks have no K, as far as their layers tell. It runs neither. */
export function layerMismatch(last: Network, next: Network, drawn: "last" | "all"): string | undefined {
  const shapesOf = ({ layers }: Network): string => layers.map(({ weights }) => weights.shape.join("×")).join();
  if (shapesOf(last) !== shapesOf(next)) return "the versions' layers differ in shape";
  if (drawn === "all") return undefined;
  const [before, after] = [last, next].map(({ layers }) => leavesOf(layers.slice(0, -1)));
  return before.every((leaf, i) => isClose(leaf, after[i], 0)) ? undefined : "the hidden layers have changed";
}

export function divergenceOf(last: Posterior | string, next: Posterior | string): Divergence {
  if (typeof last === "string") return last;
  if (typeof next === "string") return next;
  if (!isClose(last.inputs, next.inputs, ROUNDING)) return "the versions read or scale their features differently";
  if (last.wiring && next.wiring && !isClose(last.wiring, next.wiring, ROUNDING)) {
    return "the versions differ in more than their dense layers' weights";
  }
  const [before, after] = [last.weights, next.weights];
  if (before.mean.length !== after.mean.length) return "the versions' layers differ in shape";
  if ("root" in before && "root" in after) return fullDivergence(before, after);
  if ("root" in before || "root" in after) return "the versions' samplers differ";
  const divergence = diagonalDivergence(before, after);
  return Number.isFinite(divergence) ? divergence : "a weight with no spread has changed, so K is infinite";
}

function isClose(a: Values, b: Values, tolerance: number): boolean {
  const agrees = (value: number, i: number): boolean =>
    Math.abs(value - b.data[i]) <= tolerance * (1 + Math.abs(value));
  return a.shape.join() === b.shape.join() && a.data.every(agrees);
}
