// Adam moves every weight by about its rate. On an input in the thousands, such as an income that no scaler has
// touched, one such step would wreck the model. So each weight is trained in units of its input's size.
import type { Network } from "../../models/network.js";
import { compile } from "../compile.js";
import type { Dense } from "../layers.js";
import type { Tensor } from "../tensor.js";
import { filled, takeRows, type Values } from "../values.js";

const SAMPLED_ROWS = 512;
/** Standardised inputs, and the activations that follow from them, stay below this and are trained as they are. */
const LEAST_SIZE = 4;

/** For each layer, a column with each input's root mean square, cut to a power of two so that scaling is exact. */
export function inputSizesOf(network: Network, coded: Values): Values[] {
  const count = Math.min(SAMPLED_ROWS, coded.shape[0]);
  const spread = Array.from({ length: count }, (_, i) => Math.floor((i * coded.shape[0]) / count));
  const inputs = compile((rows: Tensor) => network.run(rows).hidden)(takeRows(coded, spread));
  return inputs.map(({ data }, layer) => {
    const [width] = network.layers[layer].weights.shape;
    return filled([width, 1], (input) => {
      let squares = 0;
      for (let at = input; at < data.length; at += width) squares += data[at] ** 2;
      const size = Math.sqrt((squares * width) / data.length);
      return size >= LEAST_SIZE ? 2 ** Math.floor(Math.log2(size)) : 1;
    });
  });
}

/** `power` is 1 into the units of training, and −1 back. */
export function resized(layers: readonly Dense[], sizes: readonly Values[], power: 1 | -1): Dense[] {
  return layers.map(({ weights: { shape, data }, bias }, layer) => ({
    weights: filled(shape, (i) => data[i] * sizes[layer].data[Math.floor(i / shape[1])] ** power),
    bias,
  }));
}
