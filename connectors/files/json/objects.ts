// JSON text as values, allowing for what Python writes.
import { MAY_HAVE_LONG_INTEGER, repairJson } from "../../../src/events/parse-json.js";
import { isObject, type JsonObject } from "../../formats/values.js";

export { isObject, type JsonObject };

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"?`;
const KEY_OR_BRACKET = new RegExp(String.raw`(${STRING})(\s*:)?|[{}]`, "g");

/** Undefined when the text is not JSON. */
export function parseValue(text: string): unknown {
  return (MAY_HAVE_LONG_INTEGER.test(text) ? undefined : parse(text)) ?? parse(repairJson(text, "null"));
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
