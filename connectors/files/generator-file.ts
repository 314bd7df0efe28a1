// A trained generator on disk. Numbers are little-endian.
//
//   0  "PLUMBGEN"      12  bytes of the design     20  SHA-256 of all that follows
//   8  version         16  bytes of the weights    52  the design as JSON, then each layer's weights and bias as float32
import { createHash } from "node:crypto";
import { readFile, stat } from "node:fs/promises";
import { designSchema, type Fitted, layerShapes } from "../../src/counterfactuals/generative/fitted.js";
import { InputError, messageOf } from "../../src/errors.js";
import { sum } from "../../src/stats/descriptive.js";
import { filled, leavesOf } from "../../src/training/values.js";

const MAGIC = Buffer.from("PLUMBGEN");
const VERSION = 1;
const AT = { version: 8, designBytes: 12, weightBytes: 16, hash: 20, body: 52 };
const MOST_MIB = 256;
const RETRAIN = "Copy it again as binary, or make a new one with plumbline train.";

const hashOf = (body: Buffer): Buffer => createHash("sha256").update(body).digest();

export function generatorBytes({ layers, ...design }: Fitted): Buffer {
  const text = Buffer.from(JSON.stringify(design));
  const leaves = leavesOf(layers.map(({ weights, bias }) => [weights, bias]));
  const weightBytes = sum(leaves.map(({ data }) => data.byteLength));
  const bytes = Buffer.alloc(AT.body + text.length + weightBytes);
  MAGIC.copy(bytes);
  bytes.writeUInt32LE(VERSION, AT.version);
  bytes.writeUInt32LE(text.length, AT.designBytes);
  bytes.writeUInt32LE(weightBytes, AT.weightBytes);
  let at = AT.body + text.copy(bytes, AT.body);
  for (const { data } of leaves) for (const value of data) at = bytes.writeFloatLE(value, at);
  hashOf(bytes.subarray(AT.body)).copy(bytes, AT.hash);
  return bytes;
}

/** @throws InputError for anything but a whole generator of a known version, and of `method` if that is given. */
export async function readGeneratorFile(path: string, method?: string): Promise<Fitted> {
  const fitted = parse(await bytesAt(path), (problem) => new InputError(`${path} ${problem}`));
  if (method === undefined || method === fitted.method) return fitted;
  throw new InputError(
    `${path} holds a ${fitted.method} generator, but the method is ${method}. Choose ${fitted.method}, or another file.`,
  );
}

async function bytesAt(path: string): Promise<Buffer> {
  try {
    const stats = await stat(path);
    if (!stats.isFile()) throw new Error("it is not a plain file");
    if (stats.size > MOST_MIB * 2 ** 20) throw new Error(`it is larger than the limit of ${MOST_MIB} MiB`);
    return await readFile(path);
  } catch (error) {
    throw new InputError(`Cannot read the generator ${path}: ${messageOf(error)}. Give a file from plumbline train.`);
  }
}

function parse(bytes: Buffer, fault: (problem: string) => InputError): Fitted {
  if (bytes.length === 0 || !bytes.subarray(0, MAGIC.length).equals(MAGIC.subarray(0, bytes.length))) {
    const what = bytes.length === 0 ? "empty" : "not a generator";
    throw fault(`is ${what}. Give a file that plumbline train --method tvae or diffusion wrote, uncompressed.`);
  }
  if (bytes.length < AT.body) throw fault(`is cut short. ${RETRAIN}`);
  const version = bytes.readUInt32LE(AT.version);
  if (version > VERSION) {
    throw fault(`has version ${version}, and this Plumbline reads up to ${VERSION}. Upgrade it, or train again.`);
  }
  let at = AT.body + bytes.readUInt32LE(AT.designBytes);
  const end = at + bytes.readUInt32LE(AT.weightBytes);
  if (bytes.length < end) throw fault(`is cut short: it has ${bytes.length} of ${end} bytes. ${RETRAIN}`);
  if (version < 1 || !hashOf(bytes.subarray(AT.body)).equals(bytes.subarray(AT.hash, AT.body))) {
    throw fault(`is damaged: its checksum does not match. ${RETRAIN}`);
  }

  const design = designSchema.safeParse(jsonOf(bytes.toString("utf8", AT.body, at))).data;
  const shapes = design ? layerShapes(design) : [];
  if (!design || 4 * sum(shapes.map(([inputs, outputs]) => (inputs + 1) * outputs)) !== end - at) {
    throw fault(`is damaged: it does not describe the network that it holds. ${RETRAIN}`);
  }
  const next = (): number => {
    const value = bytes.readFloatLE(at);
    if (!Number.isFinite(value)) throw fault(`is damaged: a weight is not a number. ${RETRAIN}`);
    at += 4;
    return value;
  };
  return {
    ...design,
    layers: shapes.map((shape) => ({ weights: filled(shape, next), bias: filled([shape[1]], next) })),
  };
}

function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}
