// Rewrites a graph into operators that @jax-js/onnx runs and differentiates rightly, in float32.
import { create } from "@bufbuild/protobuf";
import { type GraphProto, GraphProtoSchema, type NodeProto, type TensorProto } from "onnx-buf";
import { filled, scalar, type Values } from "../../../src/training/values.js";
import type { GraphLayer } from "./dense-layers.js";
import { attributeOf, constantOf, DOUBLE, FLOAT, nodeOf, tensorOf, valuesOf } from "./graph-parts.js";

/** The inputs that the lowered graph takes for a layer, so that they can be trained, drawn or masked. */
export function inputsOfLayer({ output }: GraphLayer): Record<"weights" | "bias" | "mask", string> {
  return { weights: `${output}/weights`, bias: `${output}/bias`, mask: `${output}/mask` };
}

/** Adds a node, or a constant, and gives the name of its value. */
type Emit = (opType: string, ...operands: (string | number | Values)[]) => string;
/** Gives the name of the node's result, or undefined to keep the node. */
type Lowering = (node: NodeProto, emit: Emit, graph: GraphProto) => string | undefined;

const LARGEST = 3e38;
const vector = (floats: readonly number[]): Values => filled([floats.length], (i) => floats[i]);

const LOWERINGS: Record<string, Lowering> = {
  Dropout: ({ input }) => input[0],
  Sum: ({ input }, emit) => input.reduce((total, term) => emit("Add", total, term)),
  Cast: (node) => (attributeOf(node, "to")?.i === BigInt(DOUBLE) ? node.input[0] : undefined),
  // The library's own forms of these two overflow, and their slopes with them.
  Sigmoid: ({ input }, emit) => emit("Mul", emit("Add", emit("Tanh", emit("Mul", input[0], 0.5)), 1), 0.5),
  Softplus: ({ input: [x] }, emit) => emit("Add", emit("Relu", x), emit("Softplus", emit("Neg", emit("Abs", x)))),
  // Its slope at 0 is then 0, as in PyTorch.
  Relu: ({ input: [x] }, emit) => emit("Where", emit("Greater", x, 0), x, 0),
  Clip: (node, emit) => {
    const [x, least, most] = node.input;
    const raised = emit("Max", x, least || (attributeOf(node, "min")?.f ?? -LARGEST));
    return emit("Min", raised, most || (attributeOf(node, "max")?.f ?? LARGEST));
  },
  Scaler: (node, emit) => {
    const [offset, scale] = ["offset", "scale"].map((name) => vector(attributeOf(node, name)?.floats ?? []));
    return emit("Mul", emit("Sub", node.input[0], offset), scale);
  },
  BatchNormalization: (node, emit, graph) => {
    const [x, scale, shift, mean, variance] = node.input;
    const epsilon = attributeOf(node, "epsilon")?.f ?? 1e-5;
    if (constantOf(graph, variance) === undefined) return undefined;
    const factor = emit("Div", scale, emit("Sqrt", emit("Add", variance, epsilon)));
    return emit("Add", emit("Mul", emit("Sub", x, mean), factor), shift);
  },
};

export function lower(graph: GraphProto, layers: readonly GraphLayer[]): GraphProto {
  const nodes: NodeProto[] = [];
  const initializer = graph.initializer.map(inSinglePrecision);
  const emit: Emit = (opType, ...operands) => {
    const input = operands.map((operand) => {
      if (typeof operand === "string") return operand;
      const name = `lowered/constant/${initializer.length}`;
      initializer.push(tensorOf(name, typeof operand === "number" ? scalar(operand) : operand));
      return name;
    });
    nodes.push(nodeOf(opType, input, `lowered/${nodes.length}`));
    return nodes[nodes.length - 1].output[0];
  };
  const add = (node: NodeProto): void => {
    const result = Object.hasOwn(LOWERINGS, node.opType) ? LOWERINGS[node.opType](node, emit, graph) : undefined;
    nodes.push(result === undefined ? node : nodeOf("Identity", [result], node.output[0]));
  };

  for (const node of graph.node) {
    const layer = layers.find((candidate) => candidate.nodes.includes(node));
    if (layer === undefined) add(node);
    else if (node === layer.nodes[0]) {
      const { weights, bias, mask } = inputsOfLayer(layer);
      const product = emit("MatMul", emit("Mul", layer.input, mask), weights);
      nodes.push(nodeOf(layer.hasBias ? "Add" : "Identity", layer.hasBias ? [product, bias] : [product], layer.output));
      layer.tail.forEach(add);
    }
  }
  return create(GraphProtoSchema, { node: nodes, initializer });
}

function inSinglePrecision(tensor: TensorProto): TensorProto {
  const values = tensor.dataType === Number(DOUBLE) ? valuesOf(tensor) : undefined;
  return values ? tensorOf(tensor.name, values, FLOAT) : tensor;
}
