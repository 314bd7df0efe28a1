// Runs a planned network on jax-js, through @jax-js/onnx.
import { create, toBinary } from "@bufbuild/protobuf";
import { ONNXModel } from "@jax-js/onnx";
import { ModelProtoSchema } from "onnx-buf";
import type { Network } from "../../../src/models/network.js";
import { constant } from "../../../src/training/compile.js";
import { applyDense } from "../../../src/training/layers.js";
import { Tensor } from "../../../src/training/tensor.js";
import { scalar } from "../../../src/training/values.js";
import type { GraphLayer } from "./dense-layers.js";
import type { Entrance } from "./front.js";
import { graphOf } from "./graph-parts.js";
import { inputsOfLayer } from "./lower.js";
import type { Plan } from "./plan.js";

export function tracePlan(plan: Plan, entrances: readonly Entrance[]): { run: Network["run"]; close: () => void } {
  const inputs = [...plan.entrances, ...plan.layers.flatMap((layer) => Object.values(inputsOfLayer(layer)))];
  const outputs = [...new Set([plan.logits, ...plan.layers.map(({ input }) => input)])];
  const graph = graphOf(
    plan.nodes,
    plan.initializers,
    inputs.map((name) => ({ name })),
    outputs,
  );
  const model = new ONNXModel(toBinary(ModelProtoSchema, create(ModelProtoSchema, { graph })));

  const run: Network["run"] = (coded, changes) => {
    const [count] = coded.shape;
    const entered = new Map<string, Tensor>();
    for (const { name, rowShape, weights, bias } of entrances) {
      entered.set(name, applyDense(constant({ weights, bias }), coded).reshape(count, ...rowShape));
    }
    const fed = new Map(entered);
    plan.layers.forEach((layer, i) => {
      const [names, mask] = [inputsOfLayer(layer), changes?.masks?.[i]];
      let own = changes?.layers?.[i] ?? constant({ weights: layer.weights, bias: layer.bias });
      const entrance = mask === undefined ? soleEntranceOf(layer, plan, entrances) : undefined;
      if (entrance !== undefined) {
        // Multiplied into the layer, the entrance costs a product for each call, not for each row.
        const front = constant({ weights: entrance.weights, bias: entrance.bias });
        own = { weights: front.weights.matmul(own.weights), bias: applyDense(own, front.bias.reshape(1, -1)) };
        fed.set(entrance.name, coded);
      }
      fed.set(names.weights, own.weights).set(names.bias, own.bias);
      fed.set(names.mask, mask ?? constant(scalar(1)));
    });
    const results = model.run(Object.fromEntries([...fed].map(([name, { array }]) => [name, array.ref])));
    const logits = new Tensor(results[plan.logits]).reshape(count, -1);
    return {
      logits: logits.shape[1] === 1 ? logits.mul(-0.5).concat(logits.mul(0.5)) : logits,
      hidden: plan.layers.map(({ input }) => entered.get(input) ?? new Tensor(results[input])),
    };
  };
  return { run, close: () => model.dispose() };
}

/** The entrance that feeds this layer and nothing else. */
function soleEntranceOf(layer: GraphLayer, { nodes }: Plan, entrances: readonly Entrance[]): Entrance | undefined {
  const isSole = layer.hasBias && nodes.filter(({ input }) => input.includes(layer.input)).length === 1;
  return isSole ? entrances.find(({ name, rowShape }) => name === layer.input && rowShape.length === 1) : undefined;
}
