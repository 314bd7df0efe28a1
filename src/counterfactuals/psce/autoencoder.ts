// The paper's small autoencoders (Tables 9 to 16): the VAE of the objective, and the plain ones of IM1.
import { Random } from "../../stats/random.js";
import { compile, constant } from "../../training/compile.js";
import { fit } from "../../training/fit.js";
import { applyDense, applyLayers, type Dense, denseLayers } from "../../training/layers.js";
import type { Tensor } from "../../training/tensor.js";
import { normals, takeRows, type Values } from "../../training/values.js";
import type { Deadline } from "../deadline.js";

export interface Autoencoder<Leaf = Values> {
  /** Gives μ. */
  readonly encoder: readonly Dense<Leaf>[];
  /** Gives ln σ² from the encoder's hidden layer. As a slice of one wider layer it would be several times slower. */
  readonly spread: Dense<Leaf>;
  readonly decoder: readonly Dense<Leaf>[];
}

export interface Schooling {
  readonly epochs: number;
  readonly seed: number;
  readonly deadline: Deadline;
}

export const LATENT = 8;
const HIDDEN = 40;
const BATCHES = 8;
const LEAST_BATCH = 32;
/** Keeps a far outlier from overflowing float32. */
const MOST_LOG_VARIANCE = 10;

export function latentMean({ encoder }: Autoencoder<Tensor>, coded: Tensor): Tensor {
  return applyLayers(encoder, coded);
}

/** For each row, with summed squared error as the likelihood and `noise` as the one draw of z. */
export function negativeElbo(vae: Autoencoder<Tensor>, coded: Tensor, noise: Tensor): { mean: Tensor; loss: Tensor } {
  const hidden = applyDense(vae.encoder[0], coded).relu();
  const mean = applyDense(vae.encoder[1], hidden);
  const logVariance = applyDense(vae.spread, hidden).clip(-MOST_LOG_VARIANCE, MOST_LOG_VARIANCE);
  const decoded = applyLayers(vae.decoder, mean.add(logVariance.mul(0.5).exp().mul(noise)));
  const divergence = mean.square().add(logVariance.exp()).sub(logVariance).sub(1).sum(-1).mul(0.5);
  return { mean, loss: decoded.sub(coded).square().sum(-1).add(divergence) };
}

function reconstructionError({ encoder, decoder }: Autoencoder<Tensor>, coded: Tensor): Tensor {
  return applyLayers(decoder, applyLayers(encoder, coded)).sub(coded).square().sum(-1);
}

export function fitAutoencoder(kind: "variational" | "plain", coded: Values, schooling: Schooling): Autoencoder {
  const { epochs, seed, deadline } = schooling;
  const [rowCount, width] = coded.shape;
  const random = new Random(seed);
  return fit<Autoencoder, { rows: Values; noise: Values }>({
    weights: {
      encoder: denseLayers([width, HIDDEN, LATENT], random),
      spread: denseLayers([HIDDEN, LATENT], random)[0],
      decoder: denseLayers([LATENT, HIDDEN, width], random),
    },
    rowCount,
    batchSize: Math.max(LEAST_BATCH, 4 * Math.ceil(rowCount / BATCHES / 4)),
    epochs,
    // The paper's 0.001 at 100 epochs. A shorter fit takes longer strides.
    rate: Math.min(0.01, Math.max(0.001, 0.1 / epochs)),
    random,
    batchOf: (rows) => ({ rows: takeRows(coded, rows), noise: normals(random, rows.length, LATENT) }),
    loss: (weights, { rows, noise }) =>
      (kind === "plain" ? reconstructionError(weights, rows) : negativeElbo(weights, rows, noise).loss).mean(),
    onEpoch: () => deadline.check(),
  });
}

/** The squared error on each of `rows` of a plain autoencoder that is trained on `real`. */
export function reconstructionErrors(real: Values, rows: Values, schooling: Schooling): Values {
  const autoencoder = fitAutoencoder("plain", real, schooling);
  return compile((coded: Tensor) => reconstructionError(constant(autoencoder), coded))(rows);
}
