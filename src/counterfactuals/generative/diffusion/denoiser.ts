// The network that sees a whole noisy row, and its loss.
import { applyDense, type Dense } from "../../../training/layers.js";
import type { Tensor } from "../../../training/tensor.js";
import type { Values } from "../../../training/values.js";
import { blockLogSoftmax, type Layout, logBlockSums, type Masks } from "../layout.js";

export interface Noisy<Leaf = Values> {
  /** z_t, with each level as 0 and 1. */
  readonly rows: Leaf;
  /** The embedding of t: for each row, or one for all. */
  readonly time: Leaf;
  /** One-hot, with conditional labels. */
  readonly labels?: Leaf;
  /** In training with dropout: a factor for each hidden unit, layer by layer. */
  readonly dropout?: readonly Leaf[];
}

/** All are rows by coded columns but the last three. */
export interface DiffusionBatch<Leaf = Values> {
  readonly noisy: Noisy<Leaf>;
  /** At the numbers, what the network has to add to reach ε; and the true posterior Λ(z_t, x) at the levels. */
  readonly target: Leaf;
  /** The model's posterior is in proportion to chance ⊙ (left · x̂ + floor). */
  readonly chance: Leaf;
  readonly floor: Leaf;
  /** √ᾱ_t, the weight of the output in ε̂, and ᾱ_{t−1}: one column each. */
  readonly reach: Leaf;
  readonly left: Leaf;
  /** The terms of the divergences that no weight changes, summed over the batch. */
  readonly offset: Leaf;
}

/** Cosines and then sines, of t at frequencies from 1 down to nearly 1/10,000. */
export function timeEmbedding(t: number, width: number): Float32Array {
  const half = Math.ceil(width / 2);
  return Float32Array.from({ length: width }, (_, i) =>
    (i < half ? Math.cos : Math.sin)(t * 10_000 ** (-(i % half) / half)),
  );
}

/** The input of `noiseEstimate` at the numbers, and the logits of x̂ at the levels. Layers are as in `layerShapes`. */
export function denoise(layers: readonly Dense<Tensor>[], { rows, time, labels, dropout }: Noisy<Tensor>): Tensor {
  const [ofRow, timeIn, timeOut, ofLabel, ...stack] = layers;
  const embedded = applyDense(ofRow, rows).add(applyDense(timeOut, applyDense(timeIn, time).silu()));
  const input = labels ? embedded.add(applyDense(ofLabel, labels)) : embedded;
  const hidden = stack.slice(0, -1).reduce((before, layer, i) => {
    const active = applyDense(layer, before).relu();
    return dropout ? active.mul(dropout[i]) : active;
  }, input);
  return applyDense(stack[stack.length - 1], hidden);
}

/** The mean squared error of the noise, plus the mean over the blocks of KL(Λ(z_t, x) ‖ Λ(z_t, x̂)). */
export function diffusionLoss(
  layers: readonly Dense<Tensor>[],
  { noisy, target, chance, floor, reach, left, offset }: DiffusionBatch<Tensor>,
  layout: Layout,
  masks: Masks<Tensor>,
): Tensor {
  const output = denoise(layers, noisy);
  const [count] = target.shape;
  const ofNumbers = output
    .mul(reach)
    .sub(target)
    .mul(masks.isNumber)
    .square()
    .sum()
    .div(count * Math.max(1, layout.numbers));
  if (layout.blocks.length === 0) return ofNumbers;
  const prior = blockLogSoftmax(output, masks).exp().mul(left).add(floor);
  const crossed = prior.log().mul(target).mul(masks.isNumber.sub(1)).sum();
  const divergence = logBlockSums(prior.mul(chance), masks).sum().add(crossed).add(offset);
  return ofNumbers.add(divergence.div(count * layout.blocks.length));
}
