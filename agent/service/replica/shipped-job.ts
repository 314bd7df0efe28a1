// An audit with its model files inside, so that a worker needs no shared volume and audits the very same bytes.
import { mkdir, readdir, readFile, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { generatorOf } from "../../../src/audit/realistic/generator-path.js";
import { InputError } from "../../../src/errors.js";
import type { AuditJob } from "../../audit-worker/messages.js";

export const MOST_SHIPPED_BYTES = 256 * 2 ** 20;
const SIDES = ["baseline", "candidate"] as const;
const GENERATOR = "generator";

export interface ShippedJob {
  readonly id: string;
  /** After this nobody waits for the result. */
  readonly expiresMs: number;
  /** Its paths are the sender's. */
  readonly job: AuditJob;
  readonly files: readonly { readonly name: string; readonly bytes: Uint8Array }[];
}

/** Each model's copy has a folder to itself, with its weights. Null when together they are too large. */
export async function filesOf(job: AuditJob): Promise<ShippedJob["files"] | null> {
  const found: { name: string; path: string }[] = [];
  let size = 0;
  for (const side of SIDES) {
    const folder = dirname(job[side]);
    for (const name of await readdir(folder, { recursive: true })) {
      const path = join(folder, name);
      const facts = await stat(path);
      if (!facts.isFile()) continue;
      found.push({ name: [side, ...name.split(sep)].join("/"), path });
      size += facts.size;
    }
  }
  const generator = generatorOf(job.settings);
  if (generator !== undefined) {
    const facts = await stat(generator).catch(() => null);
    if (!facts?.isFile()) throw new InputError(`audit.generator: ${generator} is not a file. Check the path.`);
    found.push({ name: GENERATOR, path: generator });
    size += facts.size;
  }
  if (size > MOST_SHIPPED_BYTES) return null;
  return Promise.all(found.map(async ({ name, path }) => ({ name, bytes: await readFile(path) })));
}

/** Writes the files under `folder`, and gives the job with their paths. */
export async function unpackJob({ job, files }: ShippedJob, folder: string): Promise<AuditJob> {
  for (const { name, bytes } of files) {
    const path = resolve(folder, name);
    if (relative(folder, path).startsWith("..")) throw new InputError("The job names a file outside its own folder.");
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, bytes);
  }
  const [baseline, candidate] = SIDES.map((side) => join(folder, side, basename(job[side])));
  const generator = generatorOf(job.settings) && join(folder, GENERATOR);
  return { ...job, baseline, candidate, settings: { ...job.settings, generator } };
}
