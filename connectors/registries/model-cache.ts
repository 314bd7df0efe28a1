// The agent's own copies of models. What is audited cannot change meanwhile, and a baseline outlives its original.
import { createHash } from "node:crypto";
import { createWriteStream } from "node:fs";
import { mkdir, mkdtemp, readdir, rename, rm, stat, utimes } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { InputError } from "../../src/errors.js";
import { Absent, type ModelSource } from "./model-source.js";
import type { ModelFileSettings } from "./settings.js";
import { weightFilesOf, weightsNotWhole } from "./weight-files.js";

export interface ModelCopy {
  /** The SHA-256 of the model and its weights. */
  readonly digest: string;
  readonly path: string;
}

export interface CopyOptions {
  readonly signal: AbortSignal;
  /** The audit's other model, which must not be evicted to make room. */
  readonly alongside?: ModelCopy;
}

/** No exporter would give a weight file this name. */
const MODEL_FILE = "plumbline-copy.onnx";
const MB = 2 ** 20;

/** A folder per digest, whose time of change is that of its last use. It serves one caller at a time. */
export class ModelCache {
  private lastUsedMs = 0;

  /** The `wanted` digests are the last to go. */
  constructor(
    private readonly folder: string,
    private readonly limits: () => Pick<ModelFileSettings, "maxMb" | "cacheMb">,
    private readonly wanted: () => ReadonlySet<string> = () => new Set(),
  ) {}

  async find(digest: string): Promise<ModelCopy | null> {
    const path = join(this.folder, digest, MODEL_FILE);
    if (!(await stat(path).catch(() => null))) return null;
    this.lastUsedMs = Math.max(Date.now(), this.lastUsedMs + 1);
    await utimes(dirname(path), new Date(this.lastUsedMs), new Date(this.lastUsedMs));
    return { digest, path };
  }

  async add(source: ModelSource, { signal, alongside }: CopyOptions): Promise<ModelCopy> {
    await mkdir(this.folder, { recursive: true });
    const partial = await mkdtemp(join(this.folder, "partial-"));
    try {
      const digest = await this.copy(source, partial, signal);
      if ((await this.find(digest)) === null) {
        await rm(join(this.folder, digest), { recursive: true, force: true });
        await rename(partial, join(this.folder, digest));
        await this.find(digest);
      }
      await this.evict([digest, alongside?.digest]);
      return { digest, path: join(this.folder, digest, MODEL_FILE) };
    } finally {
      await rm(partial, { recursive: true, force: true });
    }
  }

  private async copy(source: ModelSource, folder: string, signal: AbortSignal): Promise<string> {
    const { maxMb } = this.limits();
    const hash = createHash("sha256");
    let bytes = 0;
    const save = async (chunks: AsyncIterable<Uint8Array>, file: string): Promise<number> => {
      const before = bytes;
      await mkdir(dirname(join(folder, file)), { recursive: true });
      await pipeline(
        async function* () {
          for await (const chunk of chunks) {
            signal.throwIfAborted();
            if ((bytes += chunk.length) > maxMb * MB)
              throw new InputError(`${source.name} is larger than ${maxMb} MB. Raise modelFiles.maxMb.`);
            hash.update(chunk);
            yield chunk;
          }
        },
        createWriteStream(join(folder, file), { flags: "wx", flush: true }),
      );
      return bytes - before;
    };
    await save(source.readModel(), MODEL_FILE);
    for (const [location, leastBytes] of await weightFilesOf(join(folder, MODEL_FILE), source.name)) {
      const saved = await save(source.readWeights(location), location).catch((error: unknown) => {
        throw error instanceof Absent ? weightsNotWhole(source.name, location) : error;
      });
      if (saved < leastBytes) throw weightsNotWhole(source.name, location);
    }
    return hash.digest("hex");
  }

  private async evict(inUse: readonly (string | undefined)[]): Promise<void> {
    const wanted = this.wanted();
    const copies = [];
    for (const name of await readdir(this.folder)) {
      const path = join(this.folder, name);
      // What a crash left behind.
      if (name.startsWith("partial-")) await rm(path, { recursive: true, force: true });
      else if (/^[\da-f]{64}$/.test(name))
        copies.push({ name, path, usedMs: (await stat(path)).mtimeMs, bytes: await sizeOf(path) });
    }
    copies.sort((a, b) => Number(wanted.has(a.name)) - Number(wanted.has(b.name)) || a.usedMs - b.usedMs);
    let excess = copies.reduce((total, { bytes }) => total + bytes, 0) - this.limits().cacheMb * MB;
    for (const { name, path, bytes } of copies) {
      if (excess <= 0 || inUse.includes(name)) continue;
      await rm(path, { recursive: true, force: true });
      excess -= bytes;
    }
  }
}

async function sizeOf(folder: string): Promise<number> {
  let bytes = 0;
  for (const name of await readdir(folder, { recursive: true })) {
    const stats = await stat(join(folder, name));
    if (stats.isFile()) bytes += stats.size;
  }
  return bytes;
}
