import { fromBinary } from "@bufbuild/protobuf";
import { ModelProtoSchema } from "onnx-buf";
import type { Model } from "../../../src/models/model.js";
import type { Structure, Unread } from "../../../src/models/structure.js";
import type { Table } from "../../../src/models/table.js";
import type { BoundFile } from "../onnx-model.js";
import { Unrecognised } from "./cells.js";
import { confirmed } from "./confirm.js";
import { inputsOf } from "./inputs.js";
import { readGraph } from "./read-graph.js";

/** The file's trees or additive scores, once they have given the model's own answers on all the table's rows. */
export async function readStructure(
  { file, bindings }: BoundFile,
  table: Table,
  model: Model,
  mostTrees: number,
): Promise<Structure | Unread> {
  if (file.treeCount > mostTrees) return { kind: "unread", reason: `it is an ensemble of ${file.treeCount} trees` };
  try {
    const { graph } = fromBinary(ModelProtoSchema, file.bytes);
    if (graph === undefined) throw new Unrecognised("it has no graph");
    const { tensors, domains } = inputsOf(bindings, table.features, file.path);
    return await confirmed(readGraph(graph, tensors, domains, model.classes.length), model, table.rows);
  } catch (error) {
    if (error instanceof Unrecognised) return { kind: "unread", reason: error.message };
    // The runtime has accepted the graph, so an operator is used in a form that we do not follow.
    if (error instanceof TypeError || error instanceof RangeError)
      return { kind: "unread", reason: "its graph has an unusual shape" };
    throw error;
  }
}
