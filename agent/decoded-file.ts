// Decodes a file without an engine, for a reference, an audit or an explanation.
import type { ColumnSettings } from "../connectors/files/columns.js";
import { readBatches } from "../connectors/files/file-source.js";
import { isObject, parseObject } from "../connectors/files/json/objects.js";
import { FileReader } from "../connectors/formats/file-reader.js";
import { layoutsOf } from "../connectors/formats/layouts.js";
import { MissingValues } from "../src/events/cell-text.js";
import { decodeMessages, type DecodeOptions } from "../src/events/decode.js";
import type { Decoded } from "../src/events/decoded.js";
import type { Logger } from "../src/logger.js";
import type { ReferenceRows } from "../src/profile/reference-rows.js";
import type { Config } from "./config/schema.js";
import { FileLabels } from "./file-labels.js";

export type ReferenceFileOf = (model: string) => ReferenceRows | undefined;

/** More than a message may have. */
const ROWS_IN_A_LINE = 2 ** 17;

export function fileDecodeOptions(config: Config): DecodeOptions {
  return {
    defaultModel: config.input.model,
    partition: "file",
    missing: new MissingValues(config.columns.missing),
    ignored: config.columns.ignore,
    latestTimeMs: Infinity,
    classesOf: (model) => config.model(model),
  };
}

/** A row after a line's first has a fraction added to the line, to tell it apart. */
const placeOfRow = (line: number, row: number): number => line + row / ROWS_IN_A_LINE;

export function describeFault({ position, detail }: Decoded["rejections"][number]): string {
  const row = (position % 1) * ROWS_IN_A_LINE;
  return `Line ${Math.floor(position)}${row === 0 ? "" : `, row ${row + 1} of it`}: ${detail}`;
}

/** One reading of one file. */
export class DecodedFile {
  readonly labels: FileLabels;
  private reader?: FileReader;
  private rejected = 0;
  private firstFault = "";

  /** `references` name a model server's unnamed columns. They are read only for a file that may have such. */
  constructor(
    private readonly path: string,
    private readonly config: Config,
    private readonly references?: () => Promise<ReferenceFileOf>,
  ) {
    this.labels = new FileLabels(new MissingValues(config.columns.missing));
  }

  /** Runs of lines that do not overlap. */
  async *stretches(columns: ColumnSettings): AsyncGenerator<Decoded, void> {
    const options = { ...fileDecodeOptions(this.config), placeOfRow, needsOutput: false };
    let events: Decoded | null = null;
    for await (const batch of readBatches(this.path, columns)) {
      if ("decoded" in batch) {
        // A file of events gives its faulty lines after the events that they lie among.
        const faults = batch.decoded.rejections;
        yield this.counted(events ? { ...events, rejections: events.rejections.concat(faults) } : batch.decoded);
        events = null;
      } else {
        if (events) yield this.counted(events);
        this.reader ??= await this.readerFor(String(batch.messages[0].value));
        events = decodeMessages(batch.messages, { ...options, read: this.reader.read });
      }
    }
    if (events) yield this.counted(events);
  }

  /** Why rows were left out, after a space; empty if none was. */
  get cause(): string {
    const unpaired = this.reader?.unpaired ?? 0;
    return this.firstFault + (unpaired === 0 ? "" : ` ${unpaired} requests or responses lack their other half.`);
  }

  warnOfSkipped(logger: Logger): void {
    const skipped = this.rejected + (this.reader?.unpaired ?? 0);
    if (skipped > 0)
      logger.warn({ file: this.path, skipped }, `${skipped} rows of ${this.path} were skipped.${this.cause}`);
  }

  private async readerFor(firstLine: string): Promise<FileReader> {
    const { input } = this.config;
    const isNamed = input.features !== undefined || isObject(parseObject(firstLine)?.features);
    return new FileReader(input, layoutsOf(input, isNamed ? undefined : await this.references?.()));
  }

  private counted(decoded: Decoded): Decoded {
    for (const label of decoded.labels) this.labels.add(label);
    this.rejected += decoded.rejections.length;
    if (decoded.rejections.length > 0) this.firstFault ||= ` ${describeFault(decoded.rejections[0])}`;
    return decoded;
  }
}
