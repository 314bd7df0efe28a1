import { readFile, stat } from "node:fs/promises";
import { clone, fromBinary, toBinary } from "@bufbuild/protobuf";
import {
  type GraphProto,
  GraphProtoSchema,
  type ModelProto,
  ModelProtoSchema,
  TensorProto_DataType,
  type ValueInfoProto,
} from "onnx-buf";
import { InputError, messageOf } from "../../src/errors.js";
import { inlineExternalWeights } from "./external-weights.js";
import {
  classesOf,
  type Head,
  headOf,
  isRegression,
  treeCountOf,
  type Vocabulary,
  vocabularyOf,
  widestLayerOf,
} from "./graph-facts.js";
import { dimensionsOf, fedInputs, freeBatch, removeZipMaps, sizeOf } from "./normalise-graph.js";
import { freeReshapes, scanned } from "./rebatch.js";
import { repairTrees } from "./repair-trees.js";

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
  /** Rewrites that may take larger batches than the fixed one, best first. None is to be used before it is verified. */
  readonly batchedForms: readonly { readonly bytes: () => Uint8Array; readonly isStepwise: boolean }[];
  readonly outputs: readonly { readonly name: string; readonly head: Head }[];
  /** CatBoost's label is 0 or 1 whatever its two classes are called. */
  readonly labelsAreWrong: boolean;
  readonly widestLayer: number;
  readonly treeCount: number;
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

/** The file as it was exported, with any weights that it keeps beside it. */
export async function readOnnxModel(
  path: string,
): Promise<{ model: ModelProto; graph: GraphProto; weightFiles: string[] }> {
  const model = parse(await readBytes(path));
  const graph = model?.graph;
  if (!model || !graph || graph.output.length === 0 || fedInputs(graph).length === 0) {
    throw new InputError(
      `${path} is not an ONNX model, or is cut short. Export the model to ONNX with skl2onnx, onnxmltools, ` +
        `CatBoost's save_model(format="onnx") or torch.onnx.export.`,
    );
  }
  return { model, graph, weightFiles: await inlineExternalWeights(graph, path) };
}

/** @throws InputError with the reason and the way out when the file is not a tabular ONNX model. */
export async function readOnnxFile(path: string): Promise<OnnxFile> {
  const { model, graph } = await readOnnxModel(path);
  const fed = fedInputs(graph);
  const sizes = dimensionsOf(fed[0]).map(sizeOf);
  // A PyTorch model exported with one row as its example, such as X[0], has no batch dimension at all.
  const isRow = fed.length === 1 && sizes.length === 1 && (sizes[0] ?? 1) > 1;
  const inputs = fed.map((input) => describeInput(input, graph, path, isRow));
  const fixedBatch = isRow ? null : (sizes[0] ?? null);
  const facts = {
    inputs,
    fixedBatch,
    outputs: graph.output.map(({ name }) => ({ name, head: headOf(graph, name) })),
    labelsAreWrong: model.producerName === "CatBoost",
    widestLayer: Math.max(widestLayerOf(graph), ...inputs.map(({ width }) => width ?? 1)),
    treeCount: treeCountOf(graph),
    classes: classesOf(graph),
    isRegression: isRegression(graph),
  };
  repairTrees(graph, model.producerName);
  removeZipMaps(graph);
  // The Identity nodes that replace ZipMap belong to the default domain, which a trees-only export may not import.
  if (!model.opsetImport.some(({ domain }) => domain === "" || domain === "ai.onnx")) {
    model.opsetImport.push({ $typeName: "onnx.OperatorSetIdProto", domain: "", version: 13n });
  }
  const bytesOf = (rewrite: (copy: GraphProto) => GraphProto): Uint8Array =>
    // Before version 4, every weight had to be listed among the inputs, which those of a rewrite are not.
    toBinary(ModelProtoSchema, {
      ...model,
      irVersion: model.irVersion < 4n ? 4n : model.irVersion,
      graph: freeBatch(rewrite(clone(GraphProtoSchema, graph))),
    });
  const bytes = bytesOf((copy) => (isRow ? scanned(copy, true) : copy));
  const batchedForms =
    fixedBatch === null
      ? []
      : [
          { bytes: (): Uint8Array => bytes, isStepwise: false },
          { bytes: (): Uint8Array => bytesOf((copy) => freeReshapes(copy, fixedBatch)), isStepwise: false },
          { bytes: (): Uint8Array => bytesOf((copy) => scanned(copy, false)), isStepwise: true },
        ];
  return { path, bytes, batchedForms, ...facts };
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

function describeInput(input: ValueInfoProto, graph: GraphProto, path: string, isRow: boolean): OnnxInput {
  const { name } = input;
  const declared = input.type?.value;
  const type = declared?.case === "tensorType" ? ELEMENT_TYPES.get(declared.value.elemType) : undefined;
  if (type === undefined) {
    const supported = [...ELEMENT_TYPES.values()].join(", ");
    throw new InputError(`Input "${name}" of ${path} is not a tensor of ${supported}. Export it with one of those.`);
  }
  const sizes = [...(isRow ? [null] : []), ...dimensionsOf(input).map(sizeOf)];
  if (sizes.length > 2) {
    throw new InputError(
      `Input "${name}" of ${path} has ${sizes.length} dimensions. Export a model that takes rows by columns.`,
    );
  }
  const isVector = sizes.length === 1;
  const width = isVector ? 1 : (sizes[1] ?? null);
  return { name, type, isVector, width, vocabulary: vocabularyOf(graph, name, width ?? 0) };
}
