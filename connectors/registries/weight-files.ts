// Whether an ONNX file is whole, and which other files it needs. The field numbers are those of onnx.proto.
import { open } from "node:fs/promises";
import { posix } from "node:path";
import { InputError } from "../../src/errors.js";
import { Incomplete } from "./model-source.js";
import { type Field, Malformed, WireReader } from "./wire-reader.js";

type Message = "model" | "function" | "graph" | "node" | "attribute" | "sparse" | "tensor";

/** The fields that can lead to a tensor. */
const INNER: Readonly<Record<Message, Readonly<Record<number, Message | undefined>>>> = {
  model: { 7: "graph", 25: "function" },
  function: { 7: "node", 11: "attribute" },
  graph: { 1: "node", 5: "tensor", 15: "sparse" },
  node: { 5: "attribute" },
  attribute: { 5: "tensor", 6: "graph", 10: "tensor", 11: "graph", 22: "sparse", 23: "sparse" },
  sparse: { 1: "tensor", 2: "tensor" },
  tensor: {},
};
const [GRAPH, OPSET_IMPORT, EXTERNAL_DATA] = [7, 8, 13];
/** An attribute holds one kind of value, and a forest's lists of numbers run to millions of fields. */
const PLAIN_LISTS = [7, 8, 9];
const MOST_DEPTH = 100;
const MOST_FILES = 4096;

/**
 * The model's external weight files, relative to its folder, each with the least size it can have.
 * @throws Incomplete for a file that is cut short, and InputError for weights outside its folder. Both say `name`.
 */
export async function weightFilesOf(path: string, name = path): Promise<Map<string, number>> {
  const file = await open(path);
  const reader = new WireReader(file);
  const sizes = new Map<string, number>();
  const atTop = new Set<number>();

  const walk = async (message: Message, span: Pick<Field, "start" | "end">, depth: number): Promise<void> => {
    if (depth > MOST_DEPTH) throw new Malformed();
    const external = new Map<string, string>();
    for await (const field of reader.fields(span)) {
      if (message === "attribute" && PLAIN_LISTS.includes(field.number)) return;
      if (!field.isDelimited) continue;
      if (message === "model") atTop.add(field.number);
      const inner = INNER[message][field.number];
      if (inner !== undefined) await walk(inner, field, depth + 1);
      else if (message === "tensor" && field.number === EXTERNAL_DATA) external.set(...(await entryOf(reader, field)));
    }
    if (external.size === 0) return;
    const location = confined(external.get("location") ?? "", name);
    const end = Number(external.get("offset") ?? 0) + Number(external.get("length") ?? 1);
    sizes.set(location, Math.max(sizes.get(location) ?? 0, end || 0));
    if (sizes.size > MOST_FILES) throw new InputError(`${name} has over ${MOST_FILES} weight files. Save them as one.`);
  };

  try {
    await walk("model", { start: 0, end: (await file.stat()).size }, 0);
    // The operator sets follow the graph, so a file that ends just after its graph lacks them.
    if (!atTop.has(GRAPH) || !atTop.has(OPSET_IMPORT)) throw new Malformed();
    return sizes;
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw new Incomplete(`${name} is not an ONNX model, or is cut short. Export or copy it again.`);
  } finally {
    await file.close();
  }
}

async function entryOf(reader: WireReader, entry: Field): Promise<[key: string, value: string]> {
  const texts = new Map<number, string>();
  for await (const { number, start, end } of reader.fields(entry))
    texts.set(number, (await reader.bytes(start, end)).toString());
  return [texts.get(1) ?? "", texts.get(2) ?? ""];
}

/** Whether the path stays within the folder it is taken from, on any system, symbolic links aside. */
export function staysInside(path: string): boolean {
  return !/^$|^\/|^[a-z]:|[\\\0]/i.test(path) && !path.split("/").includes("..");
}

function confined(location: string, name: string): string {
  if (!staysInside(location)) throw outsideFolder(name, location);
  return posix.normalize(location);
}

export function outsideFolder(name: string, location: string): InputError {
  return new InputError(
    `${name} keeps weights in ${JSON.stringify(location)}, which lies outside the model's folder. Put them beside the model.`,
  );
}

export function weightsNotWhole(name: string, location: string): Incomplete {
  return new Incomplete(
    `${name} keeps weights in ${JSON.stringify(location)}, which is missing or cut short. Put that file beside the model.`,
  );
}
