import { applyDense, applyLayers, type Dense } from "../../../training/layers.js";
import type { Tensor } from "../../../training/tensor.js";
import type { Values } from "../../../training/values.js";
import { blockLogSoftmax, type Masks } from "../layout.js";

export interface TvaeWeights<Leaf = Values> {
  readonly encoder: readonly Dense<Leaf>[];
  readonly mean: Dense<Leaf>;
  readonly logVariance: Dense<Leaf>;
  readonly decoder: readonly Dense<Leaf>[];
  /** δ, as wide as a coded row. Only those of the numbers count. */
  readonly deviations: Leaf;
}

export interface TvaeBatch<Leaf = Values> {
  readonly coded: Leaf;
  /** Standard normal, as wide as the code. */
  readonly noise: Leaf;
}

const LOSS_FACTOR = 2;

/** The mean over the rows of twice the reconstruction loss, plus the code's divergence from N(0, I). */
export function tvaeLoss(weights: TvaeWeights<Tensor>, batch: TvaeBatch<Tensor>, masks: Masks<Tensor>): Tensor {
  const { coded, noise } = batch;
  const { deviations } = weights;
  const hidden = applyLayers(weights.encoder, coded).relu();
  const [mean, logVariance] = [applyDense(weights.mean, hidden), applyDense(weights.logVariance, hidden)];
  const output = applyLayers(weights.decoder, logVariance.mul(0.5).exp().mul(noise).add(mean));

  const ofNumbers = coded.sub(output.tanh()).div(deviations).square().mul(0.5).add(deviations.log());
  const ofLevels = blockLogSoftmax(output, masks).mul(coded).mul(masks.isNumber.sub(1));
  const reconstruction = ofNumbers.mul(masks.isNumber).add(ofLevels).sum();
  const divergence = mean.square().add(logVariance.exp()).sub(logVariance).sub(1).sum().mul(0.5);
  return reconstruction.mul(LOSS_FACTOR).add(divergence).div(coded.shape[0]);
}
