// Gaussian distributions over weights, and KL(next ‖ last) between two of them.
import { CholeskyDecomposition, type Matrix } from "ml-matrix";
import type { Random } from "../../stats/random.js";

export interface DiagonalGaussian {
  readonly mean: Float64Array;
  readonly sigma: Float64Array;
}

export interface FullGaussian {
  readonly mean: Float64Array;
  /** The rows of the lower triangle L, where LLᵀ is the precision. */
  readonly root: readonly Float64Array[];
}

/** Null when rounding has left the precision without a root. */
export function gaussianOf(mean: Float64Array, precision: Matrix): FullGaussian | null {
  const factors = new CholeskyDecomposition(precision);
  if (!factors.isPositiveDefinite()) return null;
  return { mean, root: factors.lowerTriangularMatrix.to2DArray().map((row) => Float64Array.from(row)) };
}

/** A draw, less the mean. */
export function deviationOf({ root }: FullGaussian, random: Random): Float64Array {
  const deviation = new Float64Array(root.length);
  for (let i = 0; i < root.length; i++) deviation[i] = random.normal();
  for (let i = root.length - 1; i >= 0; i--) {
    const row = root[i];
    const solved = (deviation[i] /= row[i]);
    for (let k = 0; k < i; k++) deviation[k] -= row[k] * solved;
  }
  return deviation;
}

/** Appendix E. A weight with no spread adds nothing if it stays as it is, and otherwise makes it infinite. */
export function diagonalDivergence(last: DiagonalGaussian, next: DiagonalGaussian): number {
  const total = last.sigma.reduce((sum, sigma, i) => {
    const [other, shift] = [next.sigma[i], next.mean[i] - last.mean[i]];
    if (sigma === 0 || other === 0) return sigma === other && shift === 0 ? sum : Infinity;
    return sum + Math.log(sigma / other) + (other ** 2 + shift ** 2) / (2 * sigma ** 2) - 0.5;
  }, 0);
  return Math.max(0, total);
}

/** ½[tr(H₁H₂⁻¹) + ΔᵀH₁Δ − dim + ln det H₂ − ln det H₁], where the trace is ‖L₂⁻¹L₁‖². */
export function fullDivergence(last: FullGaussian, next: FullGaussian): number {
  const size = last.mean.length;
  const solved = new Float64Array(size);
  let total = 0;
  for (let column = 0; column < size; column++) {
    let [trace, shift] = [0, 0];
    for (let i = column; i < size; i++) {
      let rest = last.root[i][column];
      for (let k = column; k < i; k++) rest -= next.root[i][k] * solved[k];
      solved[i] = rest / next.root[i][i];
      trace += solved[i] ** 2;
      shift += last.root[i][column] * (next.mean[i] - last.mean[i]);
    }
    total += trace - 1 + shift ** 2 + 2 * Math.log(next.root[column][column] / last.root[column][column]);
  }
  return Math.max(0, total / 2);
}
