// The body of a request to a model server, or of its response: v1, v2 with or without binary tensors, or a server's own.
import type { Body, Side } from "../../src/events/calls/half.js";
import { LIMITS } from "../../src/events/limits.js";
import { hasTensors } from "./recognise.js";
import { blocksOfRows, bodyOf, flatValues, rowCounts } from "./rows.js";
import { type Tensor, tensorBody } from "./tensors.js";
import { checkValues, isList, isObject, type JsonObject, parseExactly, refuse, textOf } from "./values.js";

export interface InferenceBody extends Body {
  /** A v2 body's own. Empty when absent. */
  readonly id: string;
  readonly version: string;
}

const ROW_KEYS = { request: ["instances", "inputs", "dataframe_records"], response: ["predictions", "outputs"] };
/** Python writes a whole float as 1.0, which parsing makes the same as 1. */
const WHOLE_FLOAT = /[[,:]\s*-?\d+\.0\s*[,\]}]/;
const [QUOTE, BACKSLASH, OPEN, CLOSE] = Buffer.from('"\\{}');

export function checkCallSize(value: Buffer | string): void {
  if (value.length > LIMITS.callBytes)
    refuse(
      "oversized",
      `The message has ${value.length} bytes; the limit is ${LIMITS.callBytes}. Send smaller batches.`,
    );
}

export function readInferenceBody(value: Buffer | string | null, side: Side): InferenceBody {
  if (value === null || value.length === 0) refuse("invalid", `The ${side} has no body, so it is not an inference.`);
  checkCallSize(value);
  // The header that gives the JSON's length is not logged, so its end has to be found.
  const end = typeof value !== "string" && value.includes("binary_data_size") ? endOfObject(value) : value.length;
  const text = typeof value === "string" ? value : value.subarray(0, end);
  return readParsedBody(parseExactly(text), side, text, typeof value === "string" ? undefined : value.subarray(end));
}

/** `source` is the text that it was parsed from, and `binary` the bytes after that. */
export function readParsedBody(parsed: unknown, side: Side, source: Buffer | string, binary?: Buffer): InferenceBody {
  const object = isObject(parsed) ? parsed : {};
  const names = { id: textOf(object.id), version: textOf(object.model_version) };
  if (hasTensors(parsed)) return { ...tensorBody(tensorsOf(object, binary), side), ...names };
  const rows = rowsOf(parsed, side);
  let blocks = blocksOfRows(rows);
  if (side === "response" && blocks.length === 1 && !blocks[0].fractional && WHOLE_FLOAT.test(source.toString()))
    blocks = [{ ...blocks[0], fractional: true }];
  return { ...bodyOf(blocks, rows.length === 0 ? [] : rowCounts(rows, blocks, side), side), ...names, id: "" };
}

function rowsOf(parsed: unknown, side: Side): readonly unknown[] {
  if (!isObject(parsed)) return isList(parsed) ? parsed : [parsed];
  const split = parsed.dataframe_split;
  if (isObject(split) && isList(split.data))
    return isList(split.columns) ? keyed(split.columns, split.data) : split.data;
  const key = ROW_KEYS[side].find((name) => name in parsed);
  if (key === undefined) return [parsed];
  const rows = parsed[key];
  if (!isList(rows)) return [rows];
  // Some servers answer with more lists beside the predictions, such as their probabilities.
  const lists = Object.entries(parsed).filter(([, list]) => isList(list) && list.length === rows.length);
  return side === "response" && lists.length > 1 && !rows.some(isObject) ? [Object.fromEntries(lists)] : rows;
}

function keyed(columns: readonly unknown[], rows: readonly unknown[]): JsonObject[] {
  checkValues(columns.length * rows.length);
  return rows.map((row) =>
    isList(row) && row.length === columns.length
      ? Object.fromEntries(columns.map((name, at) => [textOf(name), row[at]]))
      : refuse("invalid", "A row of dataframe_split does not have one value for each column."),
  );
}

function tensorsOf(body: JsonObject, binary: Buffer = Buffer.alloc(0)): Tensor[] {
  let taken = 0;
  return ((body.inputs ?? body.outputs) as unknown[]).map((tensor) => {
    if (!isObject(tensor) || !isList(tensor.shape)) refuse("invalid", 'Every tensor needs a "shape" and a "datatype".');
    const shape = tensor.shape.map((length) => (typeof length === "number" ? length : NaN));
    const described = { name: textOf(tensor.name), datatype: textOf(tensor.datatype), shape };
    const size = isObject(tensor.parameters) ? tensor.parameters.binary_data_size : undefined;
    if (typeof size === "number") {
      if (!(Number.isInteger(size) && size >= 0 && taken + size <= binary.length))
        refuse("malformed", "A tensor's binary_data_size runs past the end of the body. Log the body whole.");
      return { ...described, data: binary.subarray(taken, (taken += size)) };
    }
    const data =
      flatValues(tensor.data ?? []) ?? refuse("invalid", 'A tensor\'s "data" must hold values, not objects.');
    return { ...described, data };
  });
}

function endOfObject(bytes: Buffer): number {
  let [depth, inString] = [0, false];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (inString && byte === BACKSLASH) at++;
    else if (byte === QUOTE) inString = !inString;
    else if (inString) continue;
    else if (depth === 0 && byte !== OPEN && byte > 0x20) break;
    else if (byte === OPEN) depth++;
    else if (byte === CLOSE && --depth === 0) return at + 1;
  }
  return bytes.length;
}
