// From a path to its bytes, with gzip undone.
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError, messageOf } from "../../src/errors.js";
import { peekBytes } from "./peek.js";
import type { Progress } from "./progress.js";

export const STANDARD_INPUT = "-";

/** The magic number, and the first byte of a page header or of an empty file's footer. */
const PARQUET_START = Buffer.from("PAR1\x15", "latin1");

export interface Input {
  readonly stream: Readable;
  /** Null for a pipe, whose length is unknown. */
  readonly size: number | null;
}

export async function isFolder(path: string): Promise<boolean> {
  return path !== STANDARD_INPUT && (await stat(path).catch(() => null))?.isDirectory() === true;
}

export async function openInput(path: string): Promise<Input> {
  if (path === STANDARD_INPUT) {
    if (!process.stdin.destroyed) return { stream: process.stdin, size: null };
    throw new InputError("it can be read only once. Give - for one file, and paths for the others.");
  }
  const status = await stat(path).catch((error: unknown) => {
    throw readError(error);
  });
  return { stream: createReadStream(path), size: status.isFile() ? status.size : null };
}

/** `progress` hears the share of the stored file read so far, so it works for gzip too. */
export async function* readBytes(input: Input, progress: Progress): AsyncGenerator<Buffer, void> {
  const { start, all } = await peekBytes(storedBytes(input, progress), 2);
  if (start[0] !== 0x1f || start[1] !== 0x8b) return yield* all;
  try {
    // A failure anywhere in the pipeline also ends the iteration, so the callback has nothing to add.
    yield* pipeline(all, createGunzip(), () => {}) as AsyncIterable<Buffer>;
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`the gzip data is damaged or cut short (${messageOf(error)}). Copy or export the file again.`);
  }
}

export async function peekParquet(
  bytes: AsyncIterable<Buffer>,
): Promise<{ isParquet: boolean; start: Buffer; all: AsyncIterable<Buffer> }> {
  const peeked = await peekBytes(bytes, PARQUET_START.length);
  return { ...peeked, isParquet: peeked.start.equals(PARQUET_START) };
}

async function* storedBytes({ stream, size }: Input, progress: Progress): AsyncGenerator<Buffer, void> {
  let read = 0;
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      read += chunk.length;
      progress.report(read, size);
      yield chunk;
    }
  } catch (error) {
    throw readError(error);
  }
}

export function readError(error: unknown): InputError {
  const { code } = error as NodeJS.ErrnoException;
  if (code === "ENOENT" || code === "ENOTDIR") return new InputError("there is no such file. Check the path.");
  if (code === "EACCES") return new InputError("permission to read it was denied. Check its owner and mode.");
  return new InputError(`it could not be read (${messageOf(error)}).`);
}
