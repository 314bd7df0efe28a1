// Runs a planned network on jax-js, through @jax-js/onnx.
import { create, toBinary } from "@bufbuild/protobuf";
import { ONNXModel } from "@jax-js/onnx";
import { ModelProtoSchema } from "onnx-buf";
import type { Network } from "../../../src/models/network.js";
import { constant } from "../../../src/training/compile.js";
import { applyDense } from "../../../src/training/layers.js";
import { Tensor } from "../../../src/training/tensor.js";
import { scalar } from "../../../src/training/values.js";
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
    const fed = new Map<string, Tensor>();
    for (const { name, rowShape, weights, bias } of entrances) {
      fed.set(name, applyDense(constant({ weights, bias }), coded).reshape(count, ...rowShape));
    }
    plan.layers.forEach((layer, i) => {
      const names = inputsOfLayer(layer);
      const { weights, bias } = changes?.layers?.[i] ?? constant({ weights: layer.weights, bias: layer.bias });
      fed.set(names.weights, weights).set(names.bias, bias);
      fed.set(names.mask, changes?.masks?.[i] ?? constant(scalar(1)));
    });
    const results = model.run(Object.fromEntries([...fed].map(([name, { array }]) => [name, array.ref])));
    const logits = new Tensor(results[plan.logits]).reshape(count, -1);
    return {
      logits: logits.shape[1] === 1 ? logits.mul(-0.5).concat(logits.mul(0.5)) : logits,
      hidden: plan.layers.map(({ input }) => new Tensor(results[input])),
    };
  };
  return { run, close: () => model.dispose() };
}
