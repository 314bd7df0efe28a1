import { open, realpath } from "node:fs/promises";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { type GraphProto, type TensorProto, TensorProto_DataLocation } from "onnx-buf";
import { InputError } from "../../src/errors.js";

/** Moves weights kept in sibling files into the graph, since both runtimes are handed bytes, not a path. Gives those files. */
export async function inlineExternalWeights(graph: GraphProto, modelPath: string): Promise<string[]> {
  const files = new Set<string>();
  for (const tensor of tensorsOf(graph)) {
    if (tensor.dataLocation !== TensorProto_DataLocation.EXTERNAL) continue;
    tensor.rawData = await readWeights(tensor, modelPath);
    files.add(resolve(dirname(modelPath), tensor.externalData.findLast(({ key }) => key === "location")?.value ?? ""));
    tensor.dataLocation = TensorProto_DataLocation.DEFAULT;
    tensor.externalData = [];
  }
  return [...files];
}

function* tensorsOf(graph: GraphProto): Generator<TensorProto> {
  yield* graph.initializer;
  for (const attribute of graph.node.flatMap((node) => node.attribute)) {
    if (attribute.t) yield attribute.t;
    yield* attribute.tensors;
    for (const inner of attribute.g ? [attribute.g] : attribute.graphs) yield* tensorsOf(inner);
  }
}

async function readWeights(tensor: TensorProto, modelPath: string): Promise<Uint8Array<ArrayBuffer>> {
  const entries = new Map(tensor.externalData.map(({ key, value }) => [key, value]));
  const location = entries.get("location") ?? "";
  const refuse = (fault: string): never => {
    throw new InputError(
      `${modelPath} keeps weights in "${location}", which ${fault}. Copy that file beside the model.`,
    );
  };
  const folder = await realpath(dirname(modelPath));
  const path = await realpath(resolve(folder, location)).catch(() => refuse("is missing"));
  // A model file must not be able to make us read other files of the machine.
  const inside = relative(folder, path);
  if (inside.split(sep)[0] === ".." || isAbsolute(inside)) refuse("lies outside the model's folder");

  const file = await open(path).catch(() => refuse("cannot be read"));
  try {
    const stats = await file.stat();
    const offset = Number(entries.get("offset") ?? 0);
    const length = Number(entries.get("length") ?? stats.size - offset);
    if (!(stats.isFile() && offset >= 0 && length >= 0 && offset + length <= stats.size)) refuse("is incomplete");
    return (await file.read(new Uint8Array(length), 0, length, offset)).buffer;
  } finally {
    await file.close();
  }
}
