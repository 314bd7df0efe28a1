// Parquet and column-wise JSON must be read out of order. Bytes that only stream are copied to a temporary file for it.
import { randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError, messageOf } from "../../src/errors.js";
import type { Progress } from "./progress.js";

const CHUNK_BYTES = 64 * 1024;
const MOST_COPIED_GIB = 16;
const COPYING_SHARE = 0.1;

export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

export class StoredFile {
  constructor(
    private readonly handle: FileHandle,
    readonly size: number,
    private readonly signal?: AbortSignal,
  ) {}

  /** Fewer bytes at the end of the file. They have a buffer of their own, which decoders may view as typed arrays. */
  async read(start: number, length: number): Promise<Buffer<ArrayBuffer>> {
    this.signal?.throwIfAborted();
    const bytes = Buffer.alloc(Math.max(0, Math.min(length, this.size - start)));
    const { bytesRead } = await this.handle.read(bytes, 0, bytes.length, start);
    if (bytesRead < bytes.length) throw new InputError("it shrank while it was read. Wait until it is written.");
    return bytes;
  }

  async *chunks({ start, end }: ByteRange, chunkBytes = CHUNK_BYTES): AsyncGenerator<Buffer, void> {
    for (let at = start; at < end; at += chunkBytes) yield await this.read(at, Math.min(chunkBytes, end - at));
  }
}

/** Owns the open files of one reading. */
export class Storage {
  private readonly handles: FileHandle[] = [];

  /** `path` is that of the regular file that the bytes come from, if they do. */
  constructor(
    readonly progress: Progress,
    private readonly path?: string,
    private readonly signal?: AbortSignal,
  ) {}

  /** The file itself if it begins with `start`, which shows that nothing was unpacked or transcoded; else a copy. */
  async store(bytes: AsyncIterable<Buffer>, start: Buffer | null): Promise<StoredFile> {
    if (this.path !== undefined && start !== null) {
      const handle = this.own(await open(this.path));
      const file = new StoredFile(handle, (await handle.stat()).size, this.signal);
      if (start.equals(await file.read(0, start.length))) return file;
    }
    try {
      return await this.copy(bytes);
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(
        `it needs a temporary copy, which cannot be written in ${tmpdir()} (${messageOf(error)}). ` +
          "Set TMPDIR to a folder with room, or give the path of an unpacked UTF-8 file.",
      );
    }
  }

  async close(): Promise<void> {
    for (const handle of this.handles.splice(0)) await handle.close();
  }

  private async copy(bytes: AsyncIterable<Buffer>): Promise<StoredFile> {
    const path = join(tmpdir(), `plumbline-${randomUUID()}`);
    const handle = this.own(await open(path, "wx+", 0o600));
    // Without a name, the copy cannot outlive even a killed process.
    await unlink(path);
    this.progress.beginPass(COPYING_SHARE);
    let size = 0;
    for await (const chunk of bytes) {
      if ((size += chunk.length) > MOST_COPIED_GIB * 2 ** 30) {
        throw new InputError(`it unpacks to more than ${MOST_COPIED_GIB} GiB. Give the path of the unpacked file.`);
      }
      await handle.writeFile(chunk);
    }
    return new StoredFile(handle, size, this.signal);
  }

  private own(handle: FileHandle): FileHandle {
    this.handles.push(handle);
    return handle;
  }
}
