// Rewrites what exporters emit by default into what both runtimes can run in batches. No score changes.
import { create } from "@bufbuild/protobuf";
import { type GraphProto, type TensorShapeProto_Dimension, type ValueInfoProto, ValueInfoProtoSchema } from "onnx-buf";

/** Names the inputs' open dimensions, and drops the outputs' declared shapes: LightGBM's claim a single label. */
export function freeBatch(graph: GraphProto): GraphProto {
  // Shapes recorded at export may still hold the fixed batch size. The runtime infers them again.
  graph.valueInfo = [];
  for (const [index, input] of fedInputs(graph).entries()) {
    dimensionsOf(input).forEach((dimension, axis) => {
      if (axis === 0) dimension.value = { case: "dimParam", value: "batch" };
      else if (sizeOf(dimension) === null) dimension.value = { case: "dimParam", value: `input${index}_${axis}` };
    });
  }
  for (const { type } of graph.output) if (type?.value.case === "tensorType") type.value.value.shape = undefined;
  return graph;
}

/** Older exporters list weights among the inputs. */
export function fedInputs(graph: GraphProto): ValueInfoProto[] {
  const weights = new Set(graph.initializer.map(({ name }) => name));
  return graph.input.filter(({ name }) => !weights.has(name));
}

export function dimensionsOf({ type }: ValueInfoProto): TensorShapeProto_Dimension[] {
  return type?.value.case === "tensorType" ? (type.value.value.shape?.dim ?? []) : [];
}

/** Null for a dynamic dimension. */
export function sizeOf({ value }: TensorShapeProto_Dimension): number | null {
  return value.case === "dimValue" && value.value > 0n ? Number(value.value) : null;
}

/** ZipMap turns the score tensor into one dictionary per row, which the JavaScript runtimes cannot return. */
export function removeZipMaps(graph: GraphProto): void {
  const maps = new Set<string>();
  for (const node of graph.node) {
    const passesMapOn = node.opType === "Identity" && maps.has(node.input[0]);
    if (node.opType !== "ZipMap" && !passesMapOn) continue;
    Object.assign(node, { opType: "Identity", domain: "", attribute: [] });
    maps.add(node.output[0]);
  }
  // Left without a type, an output takes that of the tensor behind it, be it float or double.
  graph.output = graph.output.map((output) =>
    maps.has(output.name) ? create(ValueInfoProtoSchema, { name: output.name }) : output,
  );
}
