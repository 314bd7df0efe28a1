// One line of JSON as an object, allowing for what Python writes.

export type JsonObject = Readonly<Record<string, unknown>>;

const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"?`;
const TOKEN = new RegExp(String.raw`${STRING}|NaN|-?Infinity|-?\d[\d.eE+-]*`, "g");
const KEY_OR_STRING = new RegExp(String.raw`(${STRING})(\s*:)?`, "g");
const LONG_INTEGER = /:\s*-?\d{16,}\s*[,}]/;

/** Null when the text is not one JSON object. */
export function parseObject(text: string): JsonObject | null {
  const line = text.trim();
  if (!line.startsWith("{")) return null;
  return (LONG_INTEGER.test(line) ? null : parse(line)) ?? parse(line.replace(TOKEN, repair));
}

/** The keys of a valid object and of those inside it, as written. JavaScript moves keys like "7" to the front. */
export function keysInOrder(text: string): string[] {
  return [...text.matchAll(KEY_OR_STRING)].filter((match) => match[2]).map((match) => JSON.parse(match[1]) as string);
}

function parse(text: string): JsonObject | null {
  try {
    return JSON.parse(text) as JsonObject;
  } catch {
    return null;
  }
}

function repair(token: string): string {
  if (token === "NaN") return "null";
  if (token === "Infinity" || token === "-Infinity") return token.replace("Infinity", "1e999");
  // An id above 2^53 would lose its last digits as a number.
  return /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
}
