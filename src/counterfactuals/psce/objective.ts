// The objective of the paper's §4, for a batch of rows that do not affect each other.
import { compile, constant, differentiate, type Held } from "../../training/compile.js";
import type { Tensor } from "../../training/tensor.js";
import { filled, type Values } from "../../training/values.js";
import { type Autoencoder, latentMean, negativeElbo } from "./autoencoder.js";
import type { DrawnNetwork } from "./sampler.js";
import { type Aim, logChances } from "./samplers/drawn-network.js";
import type { PsceSettings } from "./settings.js";

interface Step {
  readonly coded: Tensor;
  /** μ of each row's origin. */
  readonly anchors: Tensor;
  readonly noise: readonly Tensor[];
  readonly latentNoise: Tensor;
  readonly aim: Aim<Tensor>;
  /** From {@link termsOf}. They are an input, so that a retry is not compiled anew. */
  readonly terms: Tensor;
}

export interface Objective {
  readonly network: DrawnNetwork;
  anchorsOf(origins: Values): Values;
  /** The loss summed over the rows, and its gradient along each. */
  at(step: Held<Step>): { readonly loss: Values; readonly gradient: Values };
}

/** @param pull Multiplies the two terms that hold a row near its origin and near the data. */
export function termsOf(
  { weights, delta, epsilon }: Pick<PsceSettings, "weights" | "delta" | "epsilon">,
  pull: number,
): Values {
  const terms = [weights.classifier, weights.delta, weights.epsilon, pull * weights.proximity, pull * weights.elbo];
  terms.push(1 - delta, epsilon);
  return filled([terms.length], (i) => terms[i]);
}

export function objectiveOf(network: DrawnNetwork, vae: Autoencoder): Objective {
  const lossOf = (coded: Tensor, { anchors, noise, latentNoise, aim, terms }: Step): Tensor => {
    const [ofClassifier, ofDelta, ofEpsilon, ofProximity, ofElbo, leastMean, mostVariance] = Array.from(
      { length: terms.shape[0] },
      (_, i) => terms.columns(i, i + 1),
    );
    const logs = logChances(network.logitsOf(coded, noise), aim);
    const chances = logs.exp();
    const mean = chances.mean(0);
    const variance = chances.sub(mean).square().mean(0);
    const latent = negativeElbo(constant(vae), coded, latentNoise);
    return [
      logs.mean(0).mul(-1).mul(ofClassifier),
      leastMean.sub(mean).relu().mul(ofDelta),
      variance.sub(mostVariance).relu().mul(ofEpsilon),
      latent.mean.sub(anchors).square().sum(-1).mul(ofProximity),
      latent.loss.mul(ofElbo),
    ]
      .reduce((total, term) => total.add(term))
      .sum();
  };
  return {
    network,
    anchorsOf: compile((origins: Tensor) => latentMean(constant(vae), origins)),
    at: compile((step: Step) => differentiate((coded) => ({ loss: lossOf(coded, step) }), step.coded)),
  };
}
