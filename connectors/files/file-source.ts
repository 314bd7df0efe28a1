// A file as a source: bytes, then its content by format, then batches. docs/files.md has the rules.
import { InputError } from "../../src/errors.js";
import type { Sink, Source, SourceBatch } from "../../src/pipeline/source.js";
import { eventBatches, tableBatches } from "./batches.js";
import { type Input, isFolder, openInput, peekParquet, readBytes, STANDARD_INPUT } from "./bytes.js";
import type { ColumnSettings } from "./columns.js";
import { type Content, recordsContent } from "./content.js";
import { toUtf8 } from "./encoding.js";
import { Folder } from "./folder.js";
import { objectRecords, sequenceRecords } from "./json/document.js";
import { sniffDocument } from "./json/sniff.js";
import { readLines } from "./lines.js";
import { Progress } from "./progress.js";
import { FILE_PARTITION } from "./row-decoder.js";
import { Storage } from "./stored-file.js";

export interface FileOptions {
  /** Hears the share of the file read so far. For a pipe it may hear only the final 1. */
  readonly onProgress?: (fraction: number) => void;
  /** Ends the reading quietly, even while standard input is silent. */
  readonly signal?: AbortSignal;
}

/** Streams a file, a folder of parts, or standard input for "-". Throws {@link InputError} when it cannot be read without guessing. */
export function readBatches(path: string, columns: ColumnSettings, options?: FileOptions): AsyncIterable<SourceBatch> {
  return readContent(path, columns, (content) => contentBatches(content, columns), options);
}

/** Streams what `read` makes of the file's content, and keeps the file open for just that long. */
export async function* readContent<Item>(
  path: string,
  columns: ColumnSettings,
  read: (content: Content) => AsyncIterable<Item>,
  { onProgress, signal }: FileOptions = {},
): AsyncGenerator<Item, void> {
  const name = path === STANDARD_INPUT ? "Standard input" : path;
  const progress = new Progress(name, onProgress);
  let input: Input | undefined;
  let storage: Storage | undefined;
  let folder: Folder | undefined;
  let unit = "line";
  const countRecords = (): void => void (unit = "record");
  const close = (): void => void input?.stream.destroy();
  signal?.addEventListener("abort", close);
  try {
    let content: Content;
    if (await isFolder(path)) content = await (folder = new Folder(columns, progress, signal)).content(path);
    else {
      input = await openInput(path);
      if (signal?.aborted) return;
      storage = new Storage(progress, input.size === null ? undefined : path, signal);
      content = await contentOf(readBytes(input, progress), columns, storage, countRecords);
    }
    if (content.format === "Parquet") countRecords();
    for await (const item of read(content)) {
      if (signal?.aborted) return;
      yield item;
    }
    progress.finish();
  } catch (error) {
    if (signal?.aborted) return;
    throw error instanceof InputError ? new InputError(`${name}: ${error.message.replace(/^line/, unit)}`) : error;
  } finally {
    signal?.removeEventListener("abort", close);
    close();
    await storage?.close();
    await folder?.close();
  }
}

/** The batches in a stream of unpacked bytes. They do not depend on where its chunks end. */
export async function* batchesOf(
  bytes: AsyncIterable<Buffer>,
  columns: ColumnSettings,
): AsyncGenerator<SourceBatch, void> {
  const storage = new Storage(new Progress());
  try {
    yield* contentBatches(await contentOf(bytes, columns, storage), columns);
  } finally {
    await storage.close();
  }
}

export function contentBatches(content: Content, columns: ColumnSettings): AsyncIterable<SourceBatch> {
  return "table" in content ? tableBatches(content.table, columns) : eventBatches(content.messages, content.readTime);
}

/** `onRecords` hears that what follows is numbered by records, not by lines. */
async function contentOf(
  input: AsyncIterable<Buffer>,
  columns: ColumnSettings,
  storage: Storage,
  onRecords?: () => void,
): Promise<Content> {
  const bytes = await peekParquet(input);
  if (bytes.isParquet) {
    onRecords?.();
    const { parquetContent } = await import("./parquet/content.js");
    const { readParquet } = await import("./parquet/rows.js");
    return parquetContent(await readParquet(await storage.store(bytes.all, bytes.start), storage.progress), columns);
  }
  const { kind, start, all: text } = await sniffDocument(toUtf8(bytes.all, columns.encoding));
  if (kind === null) return recordsContent(null, { lines: readLines(text), index: [] }, columns);
  onRecords?.();
  if (kind === "sequence") return recordsContent("JSON", sequenceRecords(text, columns), columns);
  const file = await storage.store(text, columns.encoding === undefined ? start : null);
  return recordsContent("JSON", await objectRecords(file, columns, storage.progress), columns);
}

export class FileSource implements Source {
  /** False once the file has proved to be a table, whose labels stand in its rows. */
  mayHaveLateLabels = true;

  constructor(
    private readonly path: string,
    private readonly columns: ColumnSettings,
    private readonly options: Pick<FileOptions, "onProgress"> = {},
  ) {}

  async run(sink: Sink, signal: AbortSignal): Promise<void> {
    // Rows still to come keep their windows open, however slowly a pipe delivers them.
    sink.setBacklog(FILE_PARTITION, Infinity);
    const read = (content: Content): AsyncIterable<SourceBatch> => {
      this.mayHaveLateLabels = !("table" in content);
      return contentBatches(content, this.columns);
    };
    for await (const batch of readContent(this.path, this.columns, read, { ...this.options, signal }))
      await sink.push(batch);
    if (!signal.aborted) sink.setBacklog(FILE_PARTITION, 0);
  }
}
