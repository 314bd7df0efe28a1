import { create, toBinary } from "@bufbuild/protobuf";
import { ModelProtoSchema } from "onnx-buf";
import { FLOAT, graphOf, nodeOf, tensorOf } from "../../connectors/onnx/network/graph-parts.js";

/** The bytes of an ONNX file that gives the logits of these layers, with a ReLU between each two. */
export function mlpFile(layers) {
  const nodes = layers.flatMap((_, i) => [
    nodeOf("Gemm", [`in${i}`, `weights${i}`, `bias${i}`], `out${i}`),
    ...(i < layers.length - 1 ? [nodeOf("Relu", [`out${i}`], `in${i + 1}`)] : []),
  ]);
  const weights = layers.flatMap((layer, i) => [
    tensorOf(`weights${i}`, layer.weights),
    tensorOf(`bias${i}`, layer.bias),
  ]);
  const dim = [
    { value: { case: "dimParam", value: "batch" } },
    { value: { case: "dimValue", value: BigInt(layers[0].weights.shape[0]) } },
  ];
  const input = { name: "in0", type: { value: { case: "tensorType", value: { elemType: FLOAT, shape: { dim } } } } };
  const graph = graphOf(nodes, weights, [input], [`out${layers.length - 1}`]);
  return toBinary(
    ModelProtoSchema,
    create(ModelProtoSchema, { irVersion: 8n, opsetImport: [{ version: 17n }], graph }),
  );
}
