// A model as a differentiable function. It imports types alone, so a model that is never asked loads no library.
import type { Dense } from "../training/layers.js";
import type { RowCoding } from "../training/row-coding.js";
import type { Tensor } from "../training/tensor.js";
import type { Model } from "./model.js";

export interface NetworkChanges {
  /** Stand in for the file's layers, place by place. */
  readonly layers?: readonly (Dense<Tensor> | undefined)[];
  /** Multiply the input of each layer, as dropout does. */
  readonly masks?: readonly (Tensor | undefined)[];
}

export interface Network {
  readonly coding: RowCoding;
  readonly classCount: number;
  /** The file's fully connected layers, in the order they run. A linear model has one. */
  readonly layers: readonly Dense[];
  /** The last layer gives the logits, in the file's own order of classes. A single z stands for (−z/2, z/2). */
  readonly endsInLayer: boolean;
  /** Only inside a compiled function. `logits` come from before any softmax; `hidden` is each layer's input. */
  run(coded: Tensor, changes?: NetworkChanges): { logits: Tensor; hidden: Tensor[] };
  /** The original file with other weights in its layers. Its inputs, outputs and preprocessing stay as they are. */
  toOnnx(layers: readonly Dense[]): Promise<Uint8Array>;
}

/** A network is handed out only once it has reproduced the model's scores. The reason is a whole sentence. */
export type NetworkOrReason = { readonly network: Network } | { readonly network?: undefined; readonly reason: string };

export async function networkOf(model: Model): Promise<NetworkOrReason> {
  return (await model.network?.()) ?? { reason: `${model.name} gives no gradients.` };
}

/** `places[k]` is where the network's own output has class k. */
export function withClassOrder(own: NetworkOrReason, places: readonly number[]): NetworkOrReason {
  const { network } = own;
  if (network === undefined) return own;
  const run: Network["run"] = (coded, changes) => {
    const { logits, hidden } = network.run(coded, changes);
    const [first, ...rest] = places.map((place) => logits.columns(place, place + 1));
    return { logits: first.concat(...rest), hidden };
  };
  return { network: { ...network, run } };
}
