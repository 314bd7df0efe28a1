// Parquet's values as the same table would have them in CSV or JSON.
import { isUtf8 } from "node:buffer";
import type { ParquetParsers, SchemaElement } from "hyparquet";
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { exactInteger, shortestFloat } from "../../formats/values.js";
import { parseValue } from "../json/objects.js";

const DAY_MS = 86_400_000;

export interface Conversion {
  /** What hyparquet is told the column is. */
  readonly element: SchemaElement;
  readonly parsers: ParquetParsers;
  /** Applied to what it then gives. */
  readonly finish: (value: unknown) => unknown;
}

const isoTime = (ms: number): string => (Number.isNaN(new Date(ms).getTime()) ? "" : new Date(ms).toISOString());
const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

const PARSERS: ParquetParsers = {
  ...DEFAULT_PARSERS,
  timestampFromMilliseconds: (ms) => isoTime(Number(ms)),
  timestampFromMicroseconds: (micros) => isoTime(Number(micros / 1000n)),
  timestampFromNanoseconds: (nanos) => isoTime(Number(nanos / 1_000_000n)),
  dateFromDays: (days) => isoTime(days * DAY_MS).replace(/T.*/, ""),
  stringFromBytes: (bytes) => bufferOf(bytes).toString(isUtf8(bytes) ? "utf8" : "hex"),
  jsonFromBytes: (bytes) => parseValue(bufferOf(bytes).toString()) ?? null,
};

export function conversionOf(element: SchemaElement): Conversion {
  const { converted_type: converted, logical_type: logical } = element;
  const bare = { ...element, converted_type: undefined, logical_type: undefined };
  if (converted === "DECIMAL" || logical?.type === "DECIMAL") {
    // hyparquet would round twice, and lose the digits of an id kept as DECIMAL(38, 0).
    const scale = logical?.type === "DECIMAL" ? logical.scale : (element.scale ?? 0);
    const finish = (value: unknown): unknown => {
      const digits = value instanceof Uint8Array ? signed(value) : BigInt(value as number | bigint);
      return scale === 0 ? plain(digits) : Number(`${digits}e${-scale}`);
    };
    return { element: bare, parsers: { ...PARSERS, stringFromBytes: (bytes) => bytes }, finish };
  }
  if (converted === "INTERVAL" || converted === "BSON") return { element: bare, parsers: PARSERS, finish: plain };
  return {
    element,
    parsers: PARSERS,
    finish: element.type === "FLOAT" ? (value) => shortestFloat(value as number) : plain,
  };
}

function plain(value: unknown): unknown {
  if (typeof value === "bigint") return exactInteger(value);
  return value instanceof Uint8Array ? bufferOf(value).toString("hex") : value;
}

function signed(bytes: Uint8Array): bigint {
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bufferOf(bytes).toString("hex")}`));
}

/** Unlike JSON.stringify, it keeps infinities. */
export function jsonText(value: unknown): string {
  if (value === Infinity || value === -Infinity) return value > 0 ? "1e999" : "-1e999";
  if (typeof value === "bigint" || value instanceof Uint8Array) return JSON.stringify(plain(value));
  if (typeof value !== "object" || value === null || value instanceof Date) return JSON.stringify(value ?? null);
  if (Array.isArray(value)) return `[${value.map(jsonText).join()}]`;
  return objectText(Object.keys(value), Object.values(value));
}

export function objectText(keys: readonly string[], values: readonly unknown[]): string {
  return `{${keys.map((key, index) => `${JSON.stringify(key)}:${jsonText(values[index])}`).join()}}`;
}
