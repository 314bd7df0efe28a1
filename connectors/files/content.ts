// What a file holds, whatever its format: messages for the pipeline to decode, or a table.
import { InputError } from "../../src/errors.js";
import type { ReadTime } from "../../src/events/decode.js";
import { Sample } from "./batch-size.js";
import type { ColumnSettings } from "./columns.js";
import { csvTable } from "./csv-table.js";
import { eventTimeReader } from "./event-times.js";
import { areMessages, isJsonLines, objectsIn } from "./format.js";
import type { Records } from "./json/document.js";
import { jsonTable } from "./json/table.js";
import type { Line } from "./lines.js";
import { peek } from "./peek.js";
import type { Table } from "./table.js";

export type Format = "delimited text" | "JSON lines" | "JSON" | "Parquet";

export type Content = { readonly format: Format } & (
  { readonly messages: AsyncIterable<Line[]>; readonly readTime: ReadTime } | { readonly table: Table }
);

/** `format` is null for the lines of a text file, which may be JSON or delimited. */
export async function recordsContent(
  format: Format | null,
  { lines: records, index }: Records,
  settings: ColumnSettings,
): Promise<Content> {
  const start = new Sample();
  const { all: lines } = await peek(records, (group) => start.add(group));
  const sample = start.lines;
  if (sample.length === 0) throw new InputError("the file is empty. Check the export that wrote it.");
  const objects = objectsIn(sample);
  if (format === null && !isJsonLines(sample, objects)) {
    return { format: "delimited text", table: csvTable(sample, lines, settings) };
  }
  format ??= "JSON lines";
  if (areMessages(objects, settings)) return { format, messages: lines, readTime: eventTimeReader(sample, settings) };
  return { format, table: jsonTable(sample, lines, settings, index) };
}
