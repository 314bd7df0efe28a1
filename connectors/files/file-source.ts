// A file as a source: bytes, then UTF-8, then lines, then events or the rows of a table. docs/files.md has the rules.
import { InputError } from "../../src/errors.js";
import type { Sink, Source, SourceBatch } from "../../src/pipeline/source.js";
import { Sample } from "./batch-size.js";
import { eventBatches, tableBatches } from "./batches.js";
import { type Input, openInput, readBytes, STANDARD_INPUT } from "./bytes.js";
import type { ColumnSettings } from "./columns.js";
import { csvTable } from "./csv-table.js";
import { toUtf8 } from "./encoding.js";
import { detectFormat } from "./format.js";
import { jsonTable } from "./json-table.js";
import { readLines } from "./lines.js";
import { peek } from "./peek.js";
import { FILE_PARTITION } from "./row-decoder.js";

export interface FileOptions {
  /** Hears the share of the file read so far. For a pipe it hears only the final 1. */
  readonly onProgress?: (fraction: number) => void;
  /** Ends the reading quietly, even while standard input is silent. */
  readonly signal?: AbortSignal;
}

/** Streams a file, or standard input for "-". Throws {@link InputError} when it cannot be read without guessing. */
export async function* readBatches(
  path: string,
  columns: ColumnSettings,
  { onProgress, signal }: FileOptions = {},
): AsyncIterable<SourceBatch> {
  let input: Input | undefined;
  const close = (): void => void input?.stream.destroy();
  signal?.addEventListener("abort", close);
  try {
    input = await openInput(path);
    if (signal?.aborted) return;
    for await (const batch of batchesOf(readBytes(input, onProgress), columns)) {
      if (signal?.aborted) return;
      yield batch;
    }
    onProgress?.(1);
  } catch (error) {
    if (signal?.aborted) return;
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${path === STANDARD_INPUT ? "Standard input" : path}: ${error.message}`);
  } finally {
    signal?.removeEventListener("abort", close);
    close();
  }
}

/** The batches in a stream of unpacked bytes. They do not depend on where its chunks end. */
export async function* batchesOf(
  bytes: AsyncIterable<Buffer>,
  columns: ColumnSettings,
): AsyncGenerator<SourceBatch, void> {
  const sample = new Sample();
  const { all: lines } = await peek(readLines(toUtf8(bytes, columns.encoding)), (group) => sample.add(group));
  const format = detectFormat(sample.lines);
  if (format === "events") return yield* eventBatches(lines);
  const readTable = format === "json-table" ? jsonTable : csvTable;
  yield* tableBatches(readTable(sample.lines, lines, columns), columns);
}

export class FileSource implements Source {
  constructor(
    private readonly path: string,
    private readonly columns: ColumnSettings,
    private readonly options: Pick<FileOptions, "onProgress"> = {},
  ) {}

  async run(sink: Sink, signal: AbortSignal): Promise<void> {
    // Rows still to come keep their windows open, however slowly a pipe delivers them.
    sink.setBacklog(FILE_PARTITION, Infinity);
    for await (const batch of readBatches(this.path, this.columns, { ...this.options, signal })) await sink.push(batch);
    if (!signal.aborted) sink.setBacklog(FILE_PARTITION, 0);
  }
}
