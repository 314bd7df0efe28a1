// Small tools for reading and rebuilding an ONNX graph.
import { create } from "@bufbuild/protobuf";
import {
  type AttributeProto,
  AttributeProto_AttributeType,
  type GraphProto,
  GraphProtoSchema,
  type NodeProto,
  NodeProtoSchema,
  type TensorProto,
  TensorProto_DataType,
  TensorProtoSchema,
} from "onnx-buf";
import type { Values } from "../../../src/training/values.js";

export const { FLOAT, DOUBLE } = TensorProto_DataType;

export function attributeOf(node: NodeProto, name: string): AttributeProto | undefined {
  return node.attribute.find((attribute) => attribute.name === name);
}

export function nodeOf(opType: string, input: string[], output: string, ints: Record<string, number> = {}): NodeProto {
  const type = AttributeProto_AttributeType.INT;
  const attribute = Object.entries(ints).map(([name, value]) => ({ name, type, i: BigInt(value) }));
  return create(NodeProtoSchema, { opType, input, output: [output], attribute });
}

/** The tensor that a name stands for in every run, if it does. */
export function constantOf(graph: GraphProto, name: string): TensorProto | undefined {
  const node = graph.node.find(({ output }) => output[0] === name);
  if (node?.opType === "Identity") return constantOf(graph, node.input[0]);
  if (node?.opType === "Constant") return attributeOf(node, "value")?.t;
  return graph.initializer.find((tensor) => tensor.name === name);
}

/** Undefined for a tensor that is not of floats or doubles. */
export function valuesOf(tensor: TensorProto | undefined): Values | undefined {
  if (tensor === undefined || ![FLOAT, DOUBLE].includes(tensor.dataType)) return undefined;
  const { buffer } = new Uint8Array(tensor.rawData);
  const isDouble = tensor.dataType === Number(DOUBLE);
  const listed = isDouble ? tensor.doubleData : tensor.floatData;
  const numbers = listed.length > 0 ? listed : isDouble ? new Float64Array(buffer) : new Float32Array(buffer);
  return { shape: tensor.dims.map(Number), data: new Float32Array(numbers) };
}

export function tensorOf(name: string, { shape, data }: Values, dataType: number = FLOAT): TensorProto {
  const { buffer } = dataType === Number(DOUBLE) ? new Float64Array(data) : new Float32Array(data);
  return create(TensorProtoSchema, { name, dataType, dims: shape.map(BigInt), rawData: new Uint8Array(buffer) });
}

/** The nodes that `outputs` are computed by, in running order, not looking behind the tensors in `given`. */
export function nodesBehind(graph: GraphProto, outputs: readonly string[], given: ReadonlySet<string>): NodeProto[] {
  const needed = new Set(outputs);
  const nodes: NodeProto[] = [];
  for (const node of graph.node.toReversed()) {
    if (!node.output.some((name) => name !== "" && needed.has(name) && !given.has(name))) continue;
    nodes.unshift(node);
    for (const name of node.input) needed.add(name);
  }
  return nodes;
}

/** A graph of these nodes, with the weights that they read. */
export function graphOf(
  node: NodeProto[],
  initializers: readonly TensorProto[],
  input: readonly (GraphProto["input"][number] | { name: string })[],
  outputs: readonly string[],
): GraphProto {
  const read = new Set(node.flatMap((each) => each.input));
  const initializer = initializers.filter(({ name }) => read.has(name));
  const output = outputs.map((name) => ({ name }));
  return create(GraphProtoSchema, { name: "part", node, initializer, input: [...input], output });
}
