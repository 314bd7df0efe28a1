// Model files on this machine, and whether the agent may read them.
import { createReadStream, type Stats } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { InputError } from "../../src/errors.js";
import { Absent, Incomplete, type ModelSource } from "./model-source.js";
import { outsideFolder, weightsNotWhole } from "./weight-files.js";

const realOrNone = (path: string): Promise<string | undefined> => realpath(path).catch(() => undefined);

function isUnder(root: string, path: string): boolean {
  const way = relative(root, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** The real path of `given`, which lies under one of the roots once every symbolic link is followed. */
export async function locateUnder(roots: readonly string[], given: string): Promise<string> {
  const realRoots = await Promise.all(roots.map(realOrNone));
  for (const root of roots) {
    const path = await realOrNone(resolve(root, given));
    if (path !== undefined && realRoots.some((real) => real !== undefined && isUnder(real, path))) return path;
  }
  // One message for both causes, so that updates cannot be used to learn which files exist elsewhere.
  throw new Absent(
    `There is no file ${JSON.stringify(given)} under ${roots.join(" or ")}. Check the path, or add its folder to modelRoots.`,
  );
}

/** The real path of a weight file. Keeping it in the model's real folder keeps it under the roots. */
export async function locateWeights(realModel: string, location: string): Promise<string> {
  const path = await realOrNone(join(dirname(realModel), location));
  if (path === undefined) throw weightsNotWhole(realModel, location);
  if (!isUnder(dirname(realModel), path)) throw outsideFolder(realModel, location);
  return path;
}

/** Changes whenever the file is written. */
export function stampOf({ size, mtimeMs }: Stats): string {
  return `${size}@${mtimeMs}`;
}

export function localSource(realModel: string): ModelSource {
  return {
    name: realModel,
    readModel: () => readUnchanged(realModel),
    async *readWeights(location) {
      yield* readUnchanged(await locateWeights(realModel, location));
    },
  };
}

async function* readUnchanged(path: string): AsyncGenerator<Uint8Array> {
  try {
    const before = await stat(path);
    // Reading a pipe would never end.
    if (!before.isFile()) throw new InputError(`${path} is not a file. Give the path of the .onnx file.`);
    yield* createReadStream(path, { highWaterMark: 2 ** 20 });
    if (stampOf(await stat(path)) !== stampOf(before))
      throw new Incomplete(`${path} changed while it was read. Announce it once it is whole.`);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`Cannot read ${path} (${(error as NodeJS.ErrnoException).code}). Check its permissions.`);
  }
}
