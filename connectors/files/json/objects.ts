// JSON text as values, allowing for what Python writes.
import { isObject, type JsonObject } from "../../formats/values.js";

export { isObject, type JsonObject };

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"?`;
const TOKEN = new RegExp(String.raw`${STRING}|NaN|-?Infinity|-?\d[\d.eE+-]*`, "g");
const KEY_OR_BRACKET = new RegExp(String.raw`(${STRING})(\s*:)?|[{}]`, "g");
const LONG_INTEGER = /[:,[]\s*-?\d{16,}\s*[,}\]]/;

/** Undefined when the text is not JSON. */
export function parseValue(text: string): unknown {
  return (LONG_INTEGER.test(text) ? undefined : parse(text)) ?? parse(text.replace(TOKEN, repair));
}

/** Null when the text is not one JSON object. */
export function parseObject(text: string): JsonObject | null {
  const line = text.trim();
  return line.startsWith("{") ? ((parseValue(line) as JsonObject | undefined) ?? null) : null;
}

/** The keys of a valid object, as written. JavaScript moves keys like "7" to the front. */
export function keysInOrder(text: string): string[] {
  const keys: string[] = [];
  let depth = 0;
  for (const [token, key, colon] of text.matchAll(KEY_OR_BRACKET)) {
    if (token === "{" || token === "}") depth += token === "{" ? 1 : -1;
    else if (colon && depth === 1) keys.push(JSON.parse(key) as string);
  }
  return keys;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function repair(token: string): string {
  if (token === "NaN") return "null";
  if (token === "Infinity" || token === "-Infinity") return token.replace("Infinity", "1e999");
  // An id above 2^53 would lose its last digits as a number.
  return /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
}
