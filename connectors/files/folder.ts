// A folder of part files, read as the one file that they make end to end.
import { InputError } from "../../src/errors.js";
import { type Input, openInput, peekParquet, readBytes } from "./bytes.js";
import type { ColumnSettings } from "./columns.js";
import { type Content, recordsContent } from "./content.js";
import { toUtf8 } from "./encoding.js";
import { sniffDocument } from "./json/sniff.js";
import { type Line, readLines } from "./lines.js";
import type { ParquetRows } from "./parquet/rows.js";
import { listParts, type Part } from "./parts.js";
import { peek } from "./peek.js";
import { Progress } from "./progress.js";
import { Storage } from "./stored-file.js";

type Opened = { readonly parquet: ParquetRows } | { readonly lines: AsyncIterable<Line[]>; readonly heading?: string };

/** One part is open at a time. */
export class Folder {
  private parts: readonly Part[] = [];
  private total = 0;
  private begun = 0;
  private input?: Input;
  private storage?: Storage;

  constructor(
    private readonly settings: ColumnSettings,
    private readonly progress: Progress,
    private readonly signal?: AbortSignal,
  ) {}

  async content(path: string): Promise<Content> {
    this.parts = await listParts(path);
    this.total = this.parts.reduce((total, { size }) => total + size, 0);
    const first = await this.open(this.parts[0]).catch(inPart(this.parts[0]));
    const keys = [...new Set(this.parts.flatMap(({ partition }) => [...partition.keys()]))];
    if ("parquet" in first) {
      const { parquetContent } = await import("./parquet/content.js");
      const added = keys.filter((key) => !first.parquet.names.includes(key));
      const rows = this.each(first, (opened, part) => this.rowsOf(opened, part, first.parquet, added));
      return parquetContent({ ...first.parquet, names: [...first.parquet.names, ...added], rows }, this.settings);
    }
    const content = await recordsContent(null, { lines: this.lines(first), index: [] }, this.settings);
    const lost = "table" in content ? keys.find((key) => !content.table.names.includes(key)) : undefined;
    if (lost === undefined) return content;
    throw new InputError(
      `the column "${lost}" is only in its folders' names, which are read for Parquet alone. ` +
        "Write Parquet, or pipe the files to standard input (-) to do without it.",
    );
  }

  async close(): Promise<void> {
    this.input?.stream.destroy();
    await this.storage?.close();
  }

  private async open({ path, size }: Part): Promise<Opened> {
    await this.close();
    const before = (this.begun += size) - size;
    const progress = new Progress(null, (fraction) => this.progress.report(before + fraction * size, this.total));
    this.progress.report(before, this.total);
    this.input = await openInput(path);
    this.storage = new Storage(progress, path, this.signal);
    const bytes = await peekParquet(readBytes(this.input, progress));
    if (bytes.isParquet) {
      const { readParquet } = await import("./parquet/rows.js");
      return { parquet: await readParquet(await this.storage.store(bytes.all, bytes.start), progress) };
    }
    const { kind, start, all } = await sniffDocument(toUtf8(bytes.all, this.settings.encoding));
    // A log with one line looks like a document.
    if (kind !== null && !/^\{.*\}$/.test(start.toString().trim()))
      throw new InputError("a JSON document cannot be one of several parts. Name one file, or write JSON lines.");
    const { head, all: lines } = await peek(readLines(all), (group) => group.length > 0);
    const text = head.flat().at(0)?.text.trim();
    return { lines, heading: text?.startsWith("{") ? "{" : text };
  }

  private async *each<Item>(
    first: Opened,
    read: (opened: Opened, part: Part) => AsyncIterable<Item>,
  ): AsyncGenerator<Item, void> {
    for (const [index, part] of this.parts.entries()) {
      try {
        yield* read(index === 0 ? first : await this.open(part), part);
      } catch (error) {
        inPart(part)(error);
      }
    }
  }

  private async *rowsOf(
    opened: Opened,
    { partition }: Part,
    { names, isFlat }: ParquetRows,
    added: readonly string[],
  ): AsyncGenerator<unknown[][], void> {
    if (!("parquet" in opened)) throw this.unlike("format");
    const own = opened.parquet;
    const places = names.map((name) => own.names.indexOf(name));
    if (places.includes(-1) || own.names.length !== names.length || (isFlat && !own.isFlat))
      throw this.unlike("columns");
    const constants = added.map((key) => partition.get(key) ?? null);
    for await (const rows of own.rows) yield rows.map((cells) => [...places.map((at) => cells[at]), ...constants]);
  }

  /** Numbered on from one part to the next. */
  private lines(first: Extract<Opened, { lines: unknown }>): AsyncIterable<Line[]> {
    const unlike = this.unlike.bind(this);
    let [last, expected] = [0, first.heading];
    return this.each(first, async function* (opened) {
      if (!("lines" in opened)) throw unlike("format");
      if (opened.heading !== undefined && opened.heading !== (expected ??= opened.heading)) throw unlike("header");
      const before = last;
      for await (const group of opened.lines)
        yield group.map((line) => ({ ...line, number: (last = before + line.number) }));
    });
  }

  private unlike(what: string): InputError {
    return new InputError(`it differs from ${this.parts[0].name} in its ${what}. Move it away, or name one file.`);
  }
}

function inPart({ name }: Part): (error: unknown) => never {
  return (error) => {
    throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
  };
}
