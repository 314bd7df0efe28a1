// A Bayesian network with independent Gaussian weights. The model's file has their means, and the user gives σ.
import type { Network } from "../../../models/network.js";
import type { Rows } from "../../../models/rows.js";
import { Random } from "../../../stats/random.js";
import { compile, eachOf } from "../../../training/compile.js";
import { type Dense, denseLayers } from "../../../training/layers.js";
import { encodeRows } from "../../../training/row-coding.js";
import type { Tensor } from "../../../training/tensor.js";
import { filled, leavesOf, type Values } from "../../../training/values.js";
import type { DrawnNetwork, Sampler } from "../sampler.js";
import type { Sigmas } from "../settings.js";
import { chancesThrough } from "./drawn-network.js";

/** Each is drawn anew ten times a step. */
const MOST_BNN_WEIGHTS = 250_000;
/** Every draw has products of its own, so a row costs far more than a call does. */
const BATCH = 16;

/** Gives a clause where it cannot be made. @param rows Rows that the model can score. */
export function bnnSampler(network: Network, rows: Rows, given: Sigmas): Sampler | string {
  const { layers, coding } = network;
  const fits = ({ weights, bias }: Sigmas["layers"][number], i: number): boolean => {
    const [inputs, outputs] = layers[i].weights.shape;
    return (
      weights.length === outputs &&
      weights.every(({ length }) => length === inputs) &&
      (bias ?? weights).length === outputs
    );
  };
  if (layers.length === 0) return "it has no dense layer";
  if (given.layers.length !== layers.length || !given.layers.every(fits)) {
    const shapes = layers.map(({ weights }) => weights.shape.toReversed().join("×")).join(", ");
    return `the sigmas do not fit its layers, which are ${shapes} as outputs×inputs, with a bias for each output`;
  }
  const means = layers.flatMap(({ weights, bias }) => [weights, bias]);
  const sigmas = given.layers.flatMap(({ weights, bias }, i) => [
    filled(layers[i].weights.shape, (at) => weights[at % weights.length][Math.floor(at / weights.length)]),
    filled(layers[i].bias.shape, (k) => bias?.[k] ?? 0),
  ]);
  const flat = (leaves: readonly Values[]): Float64Array => Float64Array.from(leaves.flatMap(({ data }) => [...data]));
  const weights = { mean: flat(means), sigma: flat(sigmas) };
  const size = weights.mean.length;
  if (size > MOST_BNN_WEIGHTS) return `it has ${size} weights, and ${MOST_BNN_WEIGHTS} is the limit`;

  const asLayers = (leaves: readonly Tensor[]): Dense<Tensor>[] =>
    layers.map((_, i) => ({ weights: leaves[2 * i], bias: leaves[2 * i + 1] }));
  const gradients: DrawnNetwork = {
    coding,
    batch: BATCH,
    noiseOf: (random, draws) =>
      means.map(({ shape, data }, leaf) =>
        filled([draws, ...shape], (i) => data[i % data.length] + sigmas[leaf].data[i % data.length] * random.normal()),
      ),
    logitsOf: (coded, noise) => eachOf(noise, (drawn) => network.run(coded, { layers: asLayers(drawn) }).logits),
  };

  // The same weights in two versions give the same logits only if all else in their graphs is the same.
  const random = new Random(1);
  const probe = leavesOf(layers.flatMap((layer) => denseLayers(layer.weights.shape, random)));
  const { inputs, wiring } = compile((input: { coded: Tensor; probe: Tensor[] }) => {
    const { hidden, logits } = network.run(input.coded, { layers: asLayers(input.probe) });
    return { inputs: hidden[0], wiring: logits };
  })({ coded: encodeRows(coding, rows), probe });
  return {
    kind: "bnn",
    description: "independent Gaussian weights with the given sigmas",
    isExact: false,
    chances: chancesThrough(gradients),
    gradients,
    posterior: { weights, covers: "an update of the same network's means and sigmas", inputs, wiring },
  };
}
