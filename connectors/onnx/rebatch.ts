// Two ways to run many rows through a graph that has its batch size built in.
import { create } from "@bufbuild/protobuf";
import {
  AttributeProto_AttributeType,
  type GraphProto,
  GraphProtoSchema,
  NodeProtoSchema,
  type TensorProto,
  TensorProto_DataType,
  TensorProtoSchema,
  TensorShapeProto_DimensionSchema,
  type ValueInfoProto,
  ValueInfoProtoSchema,
} from "onnx-buf";
import { dimensionsOf, fedInputs, sizeOf } from "./normalise-graph.js";

/** Frees the leading size of each Reshape that starts with the batch size. It is a guess, which the caller must verify. */
export function freeReshapes(graph: GraphProto, fixedBatch: number): GraphProto {
  for (const [index, node] of graph.node.entries()) {
    if (node.opType !== "Reshape") continue;
    const [first, ...rest] = constantOf(graph, node.input[1]);
    if (first !== BigInt(fixedBatch)) continue;
    // Only one size may be inferred (-1). A 0 copies the input's size instead, unless allowzero is set.
    const shape = shapeTensor(`plumbline/shape${index}`, [rest.includes(-1n) ? 0n : -1n, ...rest]);
    graph.initializer.push(shape);
    node.input[1] = shape.name;
    node.attribute = [];
  }
  return graph;
}

/**
 * Wraps the graph in a Scan, so that the runtime takes any multiple of the built-in batch in one call and steps through
 * it. `isRow` says that the graph's input is one row with no batch dimension.
 */
export function scanned(graph: GraphProto, isRow: boolean): GraphProto {
  const inputs = fedInputs(graph);
  const outer = (name: string, role = "rows"): string => `plumbline/${role}/${name}`;
  const shapes = inputs.map((input) =>
    shapeTensor(outer(input.name, "shape"), [-1n, ...dimensionsOf(input).map((size) => BigInt(sizeOf(size) ?? 1))]),
  );
  const splits = inputs.map(({ name }, i) =>
    create(NodeProtoSchema, {
      opType: "Reshape",
      input: [outer(name), shapes[i].name],
      output: [outer(name, "steps")],
    }),
  );
  const scan = create(NodeProtoSchema, {
    opType: "Scan",
    input: splits.map(({ output }) => output[0]),
    output: graph.output.map(({ name }) => outer(name, "output")),
    attribute: [
      { name: "num_scan_inputs", type: AttributeProto_AttributeType.INT, i: BigInt(inputs.length) },
      { name: "body", type: AttributeProto_AttributeType.GRAPH, g: { ...graph, input: inputs } },
    ],
  });
  const batched = (input: ValueInfoProto): ValueInfoProto => {
    const copy = { ...structuredClone(input), name: outer(input.name) };
    if (isRow) dimensionsOf(copy).unshift(create(TensorShapeProto_DimensionSchema));
    return copy;
  };
  return create(GraphProtoSchema, {
    name: "scanned",
    input: inputs.map(batched),
    initializer: shapes,
    node: [...splits, scan],
    output: scan.output.map((name) => create(ValueInfoProtoSchema, { name })),
  });
}

function shapeTensor(name: string, sizes: bigint[]): TensorProto {
  const dims = [BigInt(sizes.length)];
  return create(TensorProtoSchema, { name, dims, dataType: TensorProto_DataType.INT64, int64Data: sizes });
}

/** Empty when the tensor is computed. */
function constantOf(graph: GraphProto, name: string): bigint[] {
  const tensor =
    graph.initializer.find((initializer) => initializer.name === name) ??
    graph.node.find(({ opType, output }) => opType === "Constant" && output[0] === name)?.attribute[0].t;
  if (tensor === undefined) return [];
  return tensor.int64Data.length > 0 ? tensor.int64Data : [...new BigInt64Array(new Uint8Array(tensor.rawData).buffer)];
}
