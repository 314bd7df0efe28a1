// Finds a graph's fully connected layers in the three forms that exporters give them, to read and to rewrite.
import type { GraphProto, NodeProto } from "onnx-buf";
import type { Dense } from "../../../src/training/layers.js";
import { filled, type Values, zeros } from "../../../src/training/values.js";
import { attributeOf, constantOf, nodeOf, tensorOf, valuesOf } from "./graph-parts.js";

export interface GraphLayer extends Dense {
  readonly input: string;
  readonly output: string;
  /** A layer without one has a bias of zeros, which stays so. */
  readonly hasBias: boolean;
  /** The nodes that it stands for. */
  readonly nodes: readonly NodeProto[];
  /** What else those nodes did, from the layer's output on. */
  readonly tail: readonly NodeProto[];
  /** Changes the graph that the layer was found in. */
  write(layer: Dense): void;
}

export function denseLayersOf(graph: GraphProto): GraphLayer[] {
  return graph.node.flatMap((node) => {
    const isProduct = node.opType === "Gemm" || node.opType === "MatMul";
    const layer = isProduct ? productLayer(graph, node) : /^Linear/.test(node.opType) ? linearLayer(node) : undefined;
    return layer ? [withOneLogit(layer)] : [];
  });
}

function transposed({ shape: [rows, columns], data }: Values): Values {
  return filled([columns, rows], (i) => data[(i % rows) * columns + Math.floor(i / rows)]);
}

function productLayer(graph: GraphProto, node: NodeProto): GraphLayer | undefined {
  const stored = valuesOf(constantOf(graph, node.input[1]));
  const isScaled = ["alpha", "beta"].some((name) => (attributeOf(node, name)?.f ?? 1) !== 1);
  if (stored?.shape.length !== 2 || isScaled || attributeOf(node, "transA")?.i) return undefined;
  const oriented = (values: Values): Values => (attributeOf(node, "transB")?.i ? transposed(values) : values);
  const weights = oriented(stored);
  const outputs = weights.shape[1];

  const readers = graph.node.filter(({ input }) => input.includes(node.output[0]));
  const sum = !node.input[2] && readers.length === 1 && readers[0].opType === "Add" ? readers[0] : undefined;
  const [holder, slot] = sum ? [sum, Number(sum.input[0] === node.output[0])] : [node, 2];
  const bias = holder.input[slot] ? valuesOf(constantOf(graph, holder.input[slot])) : undefined;
  const hasBias = bias?.data.length === outputs;
  if (!hasBias && node.input[2]) return undefined;
  const nodes = hasBias && sum ? [node, sum] : [node];
  return {
    weights,
    bias: hasBias ? { shape: [outputs], data: bias.data } : zeros(outputs),
    hasBias,
    input: node.input[0],
    output: nodes[nodes.length - 1].output[0],
    nodes,
    tail: [],
    write(layer) {
      replaceConstant(graph, node, 1, oriented(layer.weights));
      if (hasBias) replaceConstant(graph, holder, slot, { shape: bias.shape, data: layer.bias.data });
    },
  };
}

/** Under a name of its own, since exporters let layers share equal weights. */
function replaceConstant(graph: GraphProto, node: NodeProto, slot: number, values: Values): void {
  const [old, name] = [node.input[slot], `${node.output[0]}/${slot}`];
  const tensor = tensorOf(name, values, constantOf(graph, old)?.dataType);
  node.input[slot] = name;
  const isLeft = (entry: { name: string }): boolean =>
    entry.name !== name && (entry.name !== old || graph.node.some(({ input }) => input.includes(old)));
  graph.initializer = [...graph.initializer.filter(isLeft), tensor];
  graph.input = graph.input.filter(isLeft);
}

const POST_TRANSFORMS = new Map(Object.entries({ NONE: "Identity", LOGISTIC: "Sigmoid", SOFTMAX: "Softmax" }));

function linearLayer(node: NodeProto): GraphLayer | undefined {
  const [coefficients, intercepts] = ["coefficients", "intercepts"].map((name) => attributeOf(node, name));
  const transform = POST_TRANSFORMS.get(new TextDecoder().decode(attributeOf(node, "post_transform")?.s) || "NONE");
  if (!coefficients || !intercepts?.floats.length || !transform) return undefined;
  const outputs = intercepts.floats.length;
  const scores = node.output[node.output.length - 1];
  const output = `${scores}/linear`;
  return {
    weights: transposed(filled([outputs, coefficients.floats.length / outputs], (i) => coefficients.floats[i])),
    bias: filled([outputs], (i) => intercepts.floats[i]),
    hasBias: true,
    input: node.input[0],
    output,
    nodes: [node],
    tail: [nodeOf(transform, [output], scores)],
    write(layer) {
      coefficients.floats = [...transposed(layer.weights).data];
      intercepts.floats = [...layer.bias.data];
    },
  };
}

/** skl2onnx stores a two-class model's one logit z twice, as −z and z. Trained apart, they would no longer agree. */
function withOneLogit(layer: GraphLayer): GraphLayer {
  const isMirrored = ({ data }: Values): boolean => data.every((value, i) => i % 2 === 1 || value === -data[i + 1]);
  if (layer.bias.data.length !== 2 || !isMirrored(layer.weights) || !isMirrored(layer.bias)) return layer;
  const halved = ({ shape, data }: Values): Values => filled(shape.with(-1, 1), (i) => data[2 * i + 1]);
  const mirrored = ({ shape, data }: Values): Values =>
    filled(shape.with(-1, 2), (i) => (i % 2 ? 1 : -1) * data[i >> 1]);
  const [output, negated] = [`${layer.output}/logit`, `${layer.output}/negated`];
  return {
    ...layer,
    weights: halved(layer.weights),
    bias: halved(layer.bias),
    output,
    tail: [
      nodeOf("Neg", [output], negated),
      nodeOf("Concat", [negated, output], layer.output, { axis: 1 }),
      ...layer.tail,
    ],
    write: ({ weights, bias }) => layer.write({ weights: mirrored(weights), bias: mirrored(bias) }),
  };
}
