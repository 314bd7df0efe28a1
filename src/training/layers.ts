import type { Random } from "../stats/random.js";
import type { Tensor } from "./tensor.js";
import { filled, type Values } from "./values.js";

/** A fully connected layer: inputs by outputs, and one bias per output. */
export interface Dense<Leaf = Values> {
  readonly weights: Leaf;
  readonly bias: Leaf;
}

/** One layer between each two widths, drawn as PyTorch draws them: uniform within 1/√inputs. */
export function denseLayers(widths: readonly number[], random: Random): Dense[] {
  return widths.slice(1).map((outputs, i) => {
    const draw = (): number => (2 * random.uniform() - 1) / Math.sqrt(widths[i]);
    return { weights: filled([widths[i], outputs], draw), bias: filled([outputs], draw) };
  });
}

export function applyDense({ weights, bias }: Dense<Tensor>, input: Tensor): Tensor {
  return input.matmul(weights).add(bias);
}

/** A ReLU follows every layer but the last. */
export function applyLayers(layers: readonly Dense<Tensor>[], input: Tensor): Tensor {
  return layers.reduce((hidden, layer, i) => applyDense(layer, i === 0 ? hidden : hidden.relu()), input);
}

/** One value per row, against one-hot classes. */
export function crossEntropy(logits: Tensor, classes: Tensor): Tensor {
  return logits.logSoftmax().mul(classes).sum(-1).mul(-1);
}
