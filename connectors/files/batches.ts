// Cuts a file's lines or rows into the batches that the pipeline takes.
import type { ColumnBatch } from "../../src/events/column-batch.js";
import type { ReadTime, TimedMessage } from "../../src/events/decode.js";
import type { Rejection } from "../../src/events/decoded.js";
import type { SourceBatch } from "../../src/pipeline/source.js";
import { BatchSize } from "./batch-size.js";
import type { ColumnSettings } from "./columns.js";
import { isBlank, type Line, rejectFaultyLine, sizeOf } from "./lines.js";
import { FILE_PARTITION, RowDecoder } from "./row-decoder.js";
import { isRow, type Table } from "./table.js";

/** Events go on undecoded, so that a file and a topic are read by the same code. */
export async function* eventBatches(
  lines: AsyncIterable<Line[]>,
  readTime: ReadTime,
): AsyncGenerator<SourceBatch, void> {
  let messages: TimedMessage[] = [];
  let rejections: Rejection[] = [];
  let size = new BatchSize();
  function* flush(): Generator<SourceBatch> {
    if (messages.length > 0) yield { partition: FILE_PARTITION, messages };
    if (rejections.length > 0) yield decodedBatch([], rejections);
    [messages, rejections, size] = [[], [], new BatchSize()];
  }
  for await (const group of lines) {
    for (const line of group) {
      if (isBlank(line)) continue;
      if (line.fault === null) messages.push({ value: line.text, offset: line.number, readTime });
      else rejections.push(rejectFaultyLine(line));
      size.add(line.text.length);
      if (size.isFull) yield* flush();
    }
  }
  yield* flush();
}

export async function* tableBatches(table: Table, settings: ColumnSettings): AsyncGenerator<SourceBatch, void> {
  const decoder = new RowDecoder(table, settings);
  let rejections: Rejection[] = [];
  let size = new BatchSize();
  for await (const group of table.rows) {
    for (const entry of group) {
      const rejection = isRow(entry) ? decoder.add(entry) : entry;
      if (rejection !== null) rejections.push(rejection);
      size.add(isRow(entry) ? sizeOf(entry.line) : entry.payload.length);
      if (!size.isFull) continue;
      yield decodedBatch(decoder.take(), rejections);
      [rejections, size] = [[], new BatchSize()];
    }
  }
  if (size.rows > 0) yield decodedBatch(decoder.take(), rejections);
}

function decodedBatch(batches: ColumnBatch[], rejections: Rejection[]): SourceBatch {
  return { partition: FILE_PARTITION, decoded: { batches, updates: [], labels: [], rejections } };
}
