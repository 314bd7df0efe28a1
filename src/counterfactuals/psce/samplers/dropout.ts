// Monte Carlo dropout. Exports drop or disable those nodes, so the user states their rate and place.
import type { Network } from "../../../models/network.js";
import { eachOf } from "../../../training/compile.js";
import { filled } from "../../../training/values.js";
import type { DrawnNetwork, Sampler } from "../sampler.js";
import { chancesThrough } from "./drawn-network.js";

/** Gives a clause where it cannot be made. @param before The layers whose input is dropped. */
export function dropoutSampler(network: Network, rate: number, before?: readonly number[]): Sampler | string {
  const { layers, coding } = network;
  const places = [...new Set(before ?? [...layers.keys()].slice(1))].sort((a, b) => a - b);
  if (places.length === 0) return "it has no hidden layer. Set dropoutBefore to [0] if its inputs were dropped";
  const stray = places.find((place) => place >= layers.length);
  if (stray !== undefined) return `dropoutBefore names layer ${stray}, and it has ${layers.length}, counted from 0`;

  const gradients: DrawnNetwork = {
    coding,
    noiseOf: (random, draws) =>
      places.map((place) =>
        filled([draws, layers[place].weights.shape[0]], () => (random.uniform() < rate ? 0 : 1 / (1 - rate))),
      ),
    logitsOf: (coded, noise) =>
      eachOf(noise, (drawn) => {
        const masks = layers.map((_, place) => (places.includes(place) ? drawn[places.indexOf(place)] : undefined));
        return network.run(coded, { masks }).logits;
      }),
  };
  return {
    kind: "dropout",
    description: `dropout at a rate of ${rate} before ${places.length > 1 ? "layers" : "layer"} ${places.join(", ")}`,
    isExact: false,
    chances: chancesThrough(gradients),
    gradients,
    posterior: "K is infinite between two dropout networks",
  };
}
