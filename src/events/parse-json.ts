import { isUtf8 } from "node:buffer";
import type { RejectionReason } from "./decoded.js";
import { LIMITS } from "./limits.js";

/** Why a message cannot be used. It is returned, not thrown, since a flood of bad events must stay cheap. */
export class Refusal {
  constructor(
    readonly reason: RejectionReason,
    readonly detail: string,
  ) {}
}

export const MAY_HAVE_LONG_INTEGER = /[:,[]\s*-?\d{16,}\s*[,}\]]/;

/**
 * Mends what JSON.parse would refuse or round, and leaves strings alone. Python's bare NaN becomes `forNaN` and its
 * Infinity an overflowing number. Whole numbers that a double cannot hold become strings, and so keep every digit.
 */
export function repairJson(text: string, forNaN = '"NaN"'): string {
  const tokens = /NaN|Infinity|-?\d[\d.eE+-]*/y;
  const mend = (token: string): string => {
    if (token === "NaN") return forNaN;
    if (token === "Infinity") return "1e999";
    return /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  };
  let [repaired, copied, inString] = ["", 0, false];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (inString && character === "\\") at++;
    else if (character === '"') inString = !inString;
    else if (!inString) {
      tokens.lastIndex = at;
      const token = tokens.exec(text)?.[0];
      if (token === undefined) continue;
      const mended = mend(token);
      if (mended !== token) [repaired, copied] = [repaired + text.slice(copied, at) + mended, at + token.length];
      at += token.length - 1;
    }
  }
  return repaired + text.slice(copied);
}

/** What `value` was `parsed` to, with whole numbers above 2^53 as strings. */
export function withLongIntegers(parsed: unknown, value: Buffer | string): unknown {
  const text = value.toString();
  return parsed instanceof Refusal || !MAY_HAVE_LONG_INTEGER.test(text) ? parsed : parseText(repairJson(text));
}

const isRounded = (name: unknown): boolean => typeof name === "number" && Math.abs(name) > Number.MAX_SAFE_INTEGER;

/** Nested values are not looked into, but taken for possible. */
function mayHoldRounded(fields: unknown): boolean {
  if (typeof fields !== "object") return false;
  for (const name in fields) {
    const value = (fields as Record<string, unknown>)[name];
    if (typeof value === "object" ? value !== null : isRounded(value)) return true;
  }
  return false;
}

type EventFields = Partial<Record<"id" | "version" | "features" | "attributes", unknown>>;

/** The parsed value, or a {@link Refusal}. A whole number as an event's id, version, feature or attribute keeps every digit. */
export function parseMessage(value: Buffer | string | null, mostBytes: number = LIMITS.eventBytes): unknown {
  if (value === null || value.length === 0)
    return new Refusal("malformed", "The message is empty. Send a JSON object.");
  const bytes = typeof value === "string" && value.length * 3 > mostBytes ? Buffer.byteLength(value) : value.length;
  if (bytes > mostBytes) {
    return new Refusal(
      "oversized",
      `The message has ${bytes} bytes; the limit is ${mostBytes}. Send one event per message.`,
    );
  }
  if (typeof value !== "string" && !isUtf8(value)) {
    return new Refusal("malformed", "The message is not UTF-8 text. Send JSON encoded as UTF-8.");
  }
  const text = value.toString();
  const parsed = parseText(text) as EventFields | null;
  if (parsed === null) return parsed;
  const { id, version, features, attributes } = parsed;
  if (!isRounded(id) && !isRounded(version) && !mayHoldRounded(features) && !mayHoldRounded(attributes)) return parsed;
  return withLongIntegers(parsed, text);
}

function parseText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    try {
      return JSON.parse(repairJson(text.replace(/^\uFEFF/, "")));
    } catch {
      // The parser's own message quotes the input, which may hold feature values.
      return new Refusal("malformed", "The message is not valid JSON. Send one JSON object per message or line.");
    }
  }
}
