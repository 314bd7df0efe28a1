// The Laplace approximation N(ŵ, H⁻¹) of a network's last layer, which is the whole of a logistic regression.
import { Matrix } from "ml-matrix";
import type { Network } from "../../../models/network.js";
import type { Rows } from "../../../models/rows.js";
import { compile } from "../../../training/compile.js";
import { applyDense, type Dense } from "../../../training/layers.js";
import { encodeRows } from "../../../training/row-coding.js";
import type { Tensor } from "../../../training/tensor.js";
import { type Values, zeros } from "../../../training/values.js";
import { deviationOf, type FullGaussian, gaussianOf } from "../gaussian.js";
import type { DrawnNetwork, Sampler } from "../sampler.js";
import { chancesThrough } from "./drawn-network.js";

export interface LaplaceOptions {
  readonly trainingRows: number;
  readonly priorPrecision: number;
}

/** The precision is a full matrix with this many rows. */
const MOST_WEIGHTS = 1100;

/** Gives a clause where it cannot be made. @param rows Rows that the model can score. They need no labels. */
export function laplaceSampler(network: Network, rows: Rows, options: LaplaceOptions): Sampler | string {
  const last = network.layers.at(-1);
  if (last === undefined || !network.endsInLayer) return "its scores do not come straight from a dense layer";
  const [width, outputs] = last.weights.shape;
  const size = (width + 1) * outputs;
  if (size > MOST_WEIGHTS) return `its last layer has ${size} weights, and ${MOST_WEIGHTS} is the limit`;

  const ends = (coded: Tensor): { logits: Tensor; inputs: Tensor } => {
    const { logits, hidden } = network.run(coded);
    return { logits, inputs: hidden[hidden.length - 1].reshape(coded.shape[0], -1) };
  };
  const { logits, inputs } = compile(ends)(encodeRows(network.coding, rows));
  if (inputs.shape[1] !== width) return "its last layer is applied more than once to a row";
  const weights = gaussianOf(meanOf(last, inputs, logits), precisionOf(inputs, logits, outputs, options));
  if (weights === null) return "its last layer's inputs are too large for the prior. Raise priorPrecision";

  const gradients: DrawnNetwork = {
    coding: network.coding,
    noiseOf: (random, draws) =>
      asLayer(
        Array.from({ length: draws }, () => deviationOf(weights, random)),
        width,
        network.classCount,
      ),
    logitsOf(coded, [deviations, bias]) {
      const own = ends(coded);
      const noise = applyDense({ weights: deviations, bias }, own.inputs);
      return noise.reshape(coded.shape[0], -1, network.classCount).swapped().add(own.logits);
    },
  };
  const isWhole = network.layers.length === 1;
  const part = isWhole ? "the weights" : "the last layer";
  const covers = isWhole ? "an update with the same features and scaling" : "an update of the last layer alone";
  return {
    kind: "laplace",
    description: `a Laplace approximation of ${part}, as if trained on ${options.trainingRows} rows`,
    isExact: false,
    chances: chancesThrough(gradients),
    gradients,
    posterior: { weights, covers, inputs },
  };
}

/** Class by class, each bias after its weights. The file may hold its classes in another order than the network. */
function meanOf({ weights, bias }: Dense, inputs: Values, logits: Values): FullGaussian["mean"] {
  const [[count, width], outputs] = [inputs.shape, bias.data.length];
  const columns = Array.from(bias.data, (own, k) => [
    ...Array.from({ length: width }, (_, i) => weights.data[i * outputs + k]),
    own,
  ]);
  const choices = outputs === 1 ? [columns[0], columns[0].map((value) => -value)] : columns;
  const errorOf = (column: readonly number[], k: number): number => {
    let error = 0;
    for (let row = 0; row < Math.min(count, 32); row++) {
      let logit = column[width];
      for (let i = 0; i < width; i++) logit += column[i] * inputs.data[row * width + i];
      error += Math.abs(logit - (outputs === 1 ? 2 * logits.data[2 * row + 1] : logits.data[row * outputs + k]));
    }
    return error;
  };
  return Float64Array.from(
    columns.flatMap((_, k) => {
      const errors = choices.map((column) => errorOf(column, k));
      return choices[errors.indexOf(Math.min(...errors))];
    }),
  );
}

/** H = (n_train/n)·Σ (diag p − ppᵀ) ⊗ aaᵀ + the prior's precision, with a = (inputs, 1). One logit has p(1 − p). */
function precisionOf(inputs: Values, logits: Values, outputs: number, options: LaplaceOptions): Matrix {
  const [[count, width], classCount] = [inputs.shape, logits.shape[1]];
  const size = (width + 1) * outputs;
  const lower = Array.from({ length: size }, () => new Float64Array(size));
  const a = new Float64Array(width + 1).fill(1);
  for (let row = 0; row < count; row++) {
    a.set(inputs.data.subarray(row * width, (row + 1) * width));
    const own = [...logits.data.subarray(row * classCount, (row + 1) * classCount)];
    const p = own.map((logit) => 1 / own.reduce((total, other) => total + Math.exp(other - logit), 0));
    // One-hot columns and ReLUs leave most inputs at 0.
    const active = [...a.keys()].filter((i) => a[i] !== 0);
    for (let k = 0; k < outputs; k++) {
      for (let l = 0; l <= k; l++) {
        const curvature = (p[k] * (Number(k === l) - p[l]) * options.trainingRows) / count;
        for (const i of active) {
          const [line, start, factor] = [lower[k * (width + 1) + i], l * (width + 1), curvature * a[i]];
          const end = l === k ? i : width;
          for (let at = 0; at < active.length && active[at] <= end; at++)
            line[start + active[at]] += factor * a[active[at]];
        }
      }
    }
  }
  const precision = Matrix.eye(size, size, options.priorPrecision);
  return precision.add(lower.map((line, i) => Array.from(line, (value, j) => (j <= i ? value : lower[j][i]))));
}

/** One wide layer that gives every draw's change of every logit. A lone logit z stands for (−z/2, z/2). */
function asLayer(deviations: readonly Float64Array[], width: number, classCount: number): Values[] {
  const columns = deviations.length * classCount;
  const [weights, bias] = [zeros(width, columns), zeros(columns)];
  deviations.forEach((deviation, draw) => {
    const isLone = deviation.length === width + 1;
    for (let k = 0, column = draw * classCount; k < classCount; k++, column++) {
      const [start, factor] = isLone ? [0, k - 0.5] : [k * (width + 1), 1];
      for (let i = 0; i < width; i++) weights.data[i * columns + column] = factor * deviation[start + i];
      bias.data[column] = factor * deviation[start + width];
    }
  });
  return [weights, bias];
}
