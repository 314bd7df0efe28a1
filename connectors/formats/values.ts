// What the readers of every format share.
import type { RejectionReason } from "../../src/events/decoded.js";
import { TOO_DEEP } from "../../src/events/flatten.js";
import { LIMITS } from "../../src/events/limits.js";
import { parseMessage, Refusal, withLongIntegers } from "../../src/events/parse-json.js";
import { parseTime } from "../../src/events/time.js";
import type { Scalar } from "../../src/events/validate.js";

export type JsonObject = Readonly<Record<string, unknown>>;

export const isScalar = (value: unknown): value is Scalar => typeof value !== "object" || value === null;
export const isList = (value: unknown): value is readonly unknown[] => Array.isArray(value);
export const isObject = (value: unknown): value is JsonObject => !isScalar(value) && !isList(value);

/** Leaves a reader from any depth. It is no Error, because a stack trace would make a flood of bad messages dear. */
export function refuse(reason: RejectionReason, detail: string): never {
  // eslint-disable-next-line @typescript-eslint/only-throw-error
  throw new Refusal(reason, detail);
}

/** What `read` gives, or the {@link Refusal} that it left with. */
export function orRefusal<Value>(read: () => Value): Value | Refusal {
  try {
    return read();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

export function required<Value>(value: Value | Refusal): Value {
  return value instanceof Refusal ? refuse(value.reason, value.detail) : value;
}

/** JSON as Python writes it, with long whole numbers as strings. */
export function parseExactly(value: Buffer | string | null): unknown {
  return required(withLongIntegers(parseMessage(value, LIMITS.callBytes), value ?? ""));
}

export function checkDepth(depth: number): void {
  if (depth > LIMITS.nesting) required(TOO_DEEP);
}

export function checkRows(rows: number): void {
  if (rows > LIMITS.rowsPerMessage)
    refuse("limit", `The message has more than ${LIMITS.rowsPerMessage} rows. Send smaller batches.`);
}

export function checkValues(values: number): void {
  if (values > LIMITS.valuesPerMessage)
    refuse("limit", `The message has more than ${LIMITS.valuesPerMessage} values. Send smaller batches.`);
}

export function checkName(name: string, what: string): string {
  if (name.length > LIMITS.nameLength)
    refuse("limit", `${what} is longer than ${LIMITS.nameLength} characters. Shorten it.`);
  return name.toWellFormed();
}

/** A header or attribute as text; empty when it is absent or not text. */
export function textOf(value: unknown): string {
  return typeof value === "string" || typeof value === "number" || Buffer.isBuffer(value) ? value.toString() : "";
}

/** NaN when there is none. */
export function timeOf(value: unknown, what: string): number {
  if (value === undefined || value === null) return NaN;
  const timeMs = parseTime(textOf(value));
  return Number.isNaN(timeMs) ? refuse("invalid", `${what} is not a time such as 2026-03-04T10:15:00Z.`) : timeMs;
}

export function exactInteger(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/** The float 0.1 is 0.10000000149 as a double, which would fall in another bin than the reference's 0.1. */
export function shortestFloat(value: number): number {
  if (Number.isInteger(value) || !Number.isFinite(value) || Math.fround(value) !== value) return value;
  const exponent = Math.floor(Math.log10(Math.abs(value)));
  for (let digits = 6; digits <= 9; digits++) {
    // Powers of ten are exact up to 1e22, so this division rounds as parsing the digits would, and is much faster.
    const places = Math.max(0, digits - 1 - exponent);
    const short =
      places <= 22 ? Math.round(value * POWERS[places]) / POWERS[places] : Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

const POWERS = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
