// SageMaker data capture, where one line holds both sides of a call, and the ground truth that labels it.
import type { Block, Body, CallLayout, Side } from "../../src/events/calls/half.js";
import { eventsOfCall, rowId } from "../../src/events/calls/join.js";
import { MissingValues, readCell } from "../../src/events/cell-text.js";
import { Events } from "../../src/events/decode.js";
import type { Scalar } from "../../src/events/validate.js";
import { readInferenceBody, readParsedBody } from "./inference-body.js";
import { bodyOf, mayBeOneRow } from "./rows.js";
import {
  checkRows,
  checkValues,
  isObject,
  type JsonObject,
  parseExactly,
  refuse,
  required,
  textOf,
  timeOf,
} from "./values.js";

const USUAL_MISSING = new MissingValues();
const CELL = /[ \t]*"([^"]*(?:""[^"]*)*)"[ \t]*(,|\r?\n|$)|([^,\n]*)(,|\n|$)/y;

export function readSageMaker(line: JsonObject, model: string, layout: CallLayout): Events {
  const metadata = isObject(line.eventMetadata) ? line.eventMetadata : {};
  const id = textOf(metadata.inferenceId) || textOf(metadata.eventId) || null;
  if (!("captureData" in line)) return labelsOf(line.groundTruthData, id, model);
  const { endpointInput, endpointOutput } = isObject(line.captureData) ? line.captureData : ({} as JsonObject);
  const [request, response] = [bodyOfPart(endpointInput, "request"), bodyOfPart(endpointOutput, "response")];
  const timeMs = timeOf(metadata.inferenceTime, '"inferenceTime"');
  return required(eventsOfCall({ request, response, id, model, version: "", timeMs }, layout));
}

function labelsOf(truth: unknown, id: string | null, model: string): Events {
  if (id === null) refuse("invalid", 'Ground truth needs the "eventId" of its prediction in "eventMetadata".');
  const labels = csvRows(isObject(truth) ? textOfPart(truth) : "").flat();
  if (labels.length === 0) refuse("invalid", '"groundTruthData" has no label in its "data".');
  checkRows(labels.length);
  return new Events(
    labels.map((label, row) => ({ id: rowId(id, row, labels.length), model, label: readCell(label, USUAL_MISSING) })),
  );
}

function textOfPart({ data, encoding }: JsonObject): string {
  return textOf(encoding).toUpperCase() === "BASE64" ? Buffer.from(textOf(data), "base64").toString() : textOf(data);
}

function bodyOfPart(part: unknown, side: Side): Body {
  if (!isObject(part)) refuse("invalid", `The capture lacks the ${side}. Capture both Input and Output.`);
  const text = textOfPart(part).trim();
  const type = `${textOf(part.observedContentType)} ${textOf(part.encoding)}`;
  if (/npy|npz|recordio|protobuf|parquet|libsvm|image/i.test(type) && !/^[[{]/.test(text))
    refuse("invalid", `The captured ${side} is in a content type that cannot be read. CSV, JSON and JSON lines can.`);
  // Containers often answer JSON under another content type, so the text decides.
  if (!/^[[{]/.test(text)) return csvBody(text, side);
  if (!/json-?l|ndjson/i.test(type)) return readInferenceBody(text, side);
  const lines = text.split("\n").filter((line) => line.trim() !== "");
  checkRows(lines.length);
  return readParsedBody(lines.map(parseExactly), side, text);
}

function csvBody(text: string, side: Side): Body {
  if (text.includes("\uFFFD"))
    refuse("malformed", `The captured ${side} is not UTF-8 text. CSV, JSON and JSON lines can be read.`);
  const rows = csvRows(text);
  const width = rows.at(0)?.length ?? 0;
  if (rows.some((row) => row.length !== width)) refuse("invalid", `The rows of the captured ${side} differ in length.`);
  if (side === "request") return bodyOf([{ name: "", values: rows.flat(), fractional: false }], [rows.length], side);
  const blockOf = (name: string, cells: readonly string[]): Block => {
    const values = cells.map((cell): Scalar => readCell(cell, USUAL_MISSING));
    return { name, values, fractional: cells.some((cell, at) => typeof values[at] === "number" && /[.e]/i.test(cell)) };
  };
  const whole = blockOf("", rows.flat());
  const columns = Array.from({ length: width }, (_, at) =>
    blockOf(
      String(at),
      rows.map((row) => row[at]),
    ),
  );
  const isOneKind = columns.every(({ fractional }) => fractional === whole.fractional);
  // A class beside its probability is two outputs. Older XGBoost containers put every row's answer on one line.
  const blocks = isOneKind || mayBeOneRow([whole], side) ? [whole] : columns;
  return bodyOf(blocks, rows.length === 1 && blocks.length === 1 ? [1, width] : [rows.length], side);
}

function csvRows(text: string): string[][] {
  const content = text.trim();
  const rows: string[][] = content === "" ? [] : [[]];
  CELL.lastIndex = 0;
  for (let cells = 0, end = content === "" ? "" : ","; end !== "";) {
    const [, quoted, afterQuoted, bare, afterBare] = CELL.exec(content) ?? [];
    rows[rows.length - 1].push(quoted?.replaceAll('""', '"') ?? bare?.trim() ?? "");
    checkValues(++cells);
    end = afterQuoted ?? afterBare ?? "";
    if (end.endsWith("\n")) checkRows(rows.push([]));
  }
  return rows;
}
