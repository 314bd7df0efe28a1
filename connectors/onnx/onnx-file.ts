import { readFile, stat } from "node:fs/promises";
import { fromBinary, toBinary } from "@bufbuild/protobuf";
import {
  type GraphProto,
  type ModelProto,
  ModelProtoSchema,
  TensorProto_DataType,
  type ValueInfoProto,
} from "onnx-buf";
import { InputError, messageOf } from "../../src/errors.js";
import { inlineExternalWeights } from "./external-weights.js";
import { classesOf, isRegression, type Vocabulary, vocabularyOf } from "./graph-facts.js";
import { dimensionsOf, fedInputs, normaliseGraph, sizeOf } from "./normalise-graph.js";

export type ElementType = "float32" | "float64" | "int32" | "int64" | "bool" | "string";

export interface OnnxInput {
  readonly name: string;
  readonly type: ElementType;
  /** A vector holds one value per row; anything else is rows by columns. */
  readonly isVector: boolean;
  /** Null when the file leaves it open. */
  readonly width: number | null;
  readonly vocabulary: Vocabulary;
}

/** A model file, read and normalised but not yet handed to a runtime. */
export interface OnnxFile {
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly inputs: readonly OnnxInput[];
  /** The batch size it was exported with, or null when any will do. */
  readonly fixedBatch: number | null;
  readonly classes: readonly string[];
  readonly isRegression: boolean;
}

const ELEMENT_TYPES = new Map<number, ElementType>([
  [TensorProto_DataType.FLOAT, "float32"],
  [TensorProto_DataType.DOUBLE, "float64"],
  [TensorProto_DataType.INT32, "int32"],
  [TensorProto_DataType.INT64, "int64"],
  [TensorProto_DataType.BOOL, "bool"],
  [TensorProto_DataType.STRING, "string"],
]);

/** @throws InputError with the reason and the way out when the file is not a tabular ONNX model. */
export async function readOnnxFile(path: string): Promise<OnnxFile> {
  const model = parse(await readBytes(path));
  const graph = model?.graph;
  if (!model || !graph || graph.output.length === 0 || fedInputs(graph).length === 0) {
    throw new InputError(
      `${path} is not an ONNX model, or is cut short. Export the model to ONNX (for scikit-learn, with skl2onnx).`,
    );
  }
  const [batch] = dimensionsOf(fedInputs(graph)[0]);
  const facts = {
    inputs: fedInputs(graph).map((input) => describeInput(input, graph, path)),
    fixedBatch: batch ? sizeOf(batch) : null,
    classes: classesOf(graph),
    isRegression: isRegression(graph),
  };
  await inlineExternalWeights(graph, path);
  normaliseGraph(graph);
  // The Identity nodes that replace ZipMap belong to the default domain, which a trees-only export may not import.
  if (!model.opsetImport.some(({ domain }) => domain === "" || domain === "ai.onnx")) {
    model.opsetImport.push({ $typeName: "onnx.OperatorSetIdProto", domain: "", version: 13n });
  }
  return { path, bytes: toBinary(ModelProtoSchema, model), ...facts };
}

async function readBytes(path: string): Promise<Uint8Array> {
  try {
    if (!(await stat(path)).isFile()) throw new Error("it is not a file");
    return await readFile(path);
  } catch (error) {
    const reason = (error as NodeJS.ErrnoException).code === "ENOENT" ? "there is no such file" : messageOf(error);
    throw new InputError(`Cannot read the model ${path}: ${reason}. Give the path of a readable .onnx file.`);
  }
}

function parse(bytes: Uint8Array): ModelProto | null {
  try {
    return fromBinary(ModelProtoSchema, bytes);
  } catch {
    return null;
  }
}

function describeInput(input: ValueInfoProto, graph: GraphProto, path: string): OnnxInput {
  const { name } = input;
  const declared = input.type?.value;
  const type = declared?.case === "tensorType" ? ELEMENT_TYPES.get(declared.value.elemType) : undefined;
  if (type === undefined) {
    const supported = [...ELEMENT_TYPES.values()].join(", ");
    throw new InputError(`Input "${name}" of ${path} is not a tensor of ${supported}. Export it with one of those.`);
  }
  const sizes = dimensionsOf(input).map(sizeOf);
  if (sizes.length > 2) {
    throw new InputError(
      `Input "${name}" of ${path} has ${sizes.length} dimensions. Export a model that takes rows by columns.`,
    );
  }
  const isVector = sizes.length === 1;
  const width = isVector ? 1 : (sizes[1] ?? null);
  return { name, type, isVector, width, vocabulary: vocabularyOf(graph, name, width ?? 0) };
}
