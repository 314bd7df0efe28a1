// Reads which versions of a model a folder holds from the names in it.
import { readdir, stat } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { DEFAULT_MODEL } from "../../src/events/column-batch.js";
import type { WatchedFolder } from "./settings.js";

export interface FolderEntry {
  readonly version: string;
  readonly path: string;
}

const MODEL_FILE = "model.onnx";
const VERSION_LIKE = /^v?\d/i;

/** Orders "9" before "10". */
export const compareVersions = new Intl.Collator("en", { numeric: true }).compare;

/** Hidden names are what rsync and Kubernetes write under before they rename. */
async function visibleNames(folder: string): Promise<string[]> {
  return (await readdir(folder)).filter((name) => !name.startsWith("."));
}

const stemOf = (name: string): string | undefined => /^(.+)\.onnx$/is.exec(name)?.[1];

/**
 * The files of `model`, lowest version first. `models` are all that are monitored.
 * @throws when the folder cannot be listed.
 */
export async function listVersions(
  folder: WatchedFolder,
  model: string,
  models: readonly string[],
): Promise<FolderEntry[]> {
  if ((folder.model ?? model) !== model) return [];
  const root = resolve(folder.path);
  const names = await visibleNames(root);
  const isAlone = models.length === 1;
  const isOwn = folder.model === model || basename(root) === model || (isAlone && model === DEFAULT_MODEL);
  const entries: FolderEntry[] = [];
  for (const name of names) {
    const stem = stemOf(name);
    const path = join(root, name);
    // The longest name wins, so that loan-eu-3 is not version eu-3 of loan.
    const [named] = [model, ...models]
      .filter((other) => stem?.startsWith(other) && /^[-_.@]./s.test(stem.slice(other.length)))
      .sort((a, b) => b.length - a.length);
    if (stem !== undefined && named === model) entries.push({ version: stem.slice(model.length + 1), path });
    else if (named !== undefined && !isOwn) continue;
    else if (name === model) entries.push(...(await versionsIn(path, await visibleNames(path).catch(() => []))));
    else if (isOwn || stem === model || (isAlone && VERSION_LIKE.test(stem ?? "")))
      entries.push(...(await versionsIn(root, [name])));
  }
  return entries.sort((a, b) => compareVersions(a.version, b.version));
}

/** Within one model's folder: VERSION.onnx, or Triton's VERSION/model.onnx, which may be a folder around the file. */
async function versionsIn(folder: string, names: readonly string[]): Promise<FolderEntry[]> {
  const entries: FolderEntry[] = [];
  for (const name of names) {
    const stem = stemOf(name);
    if (stem !== undefined) entries.push({ version: stem, path: join(folder, name) });
    else if (/^v?\d+(\.\d+)*$/i.test(name)) {
      const path = join(folder, name, MODEL_FILE);
      const stats = await stat(path).catch(() => null);
      if (stats) entries.push({ version: name, path: stats.isDirectory() ? join(path, MODEL_FILE) : path });
    }
  }
  return entries;
}
