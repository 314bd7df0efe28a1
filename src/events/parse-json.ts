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

/** Python writes NaN and Infinity bare. They become a missing value and an overflowing number; strings are left alone. */
export function repairPythonJson(text: string): string {
  let repaired = "";
  let copied = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (inString && character === "\\") at++;
    else if (character === '"') inString = !inString;
    else if (!inString && (text.startsWith("NaN", at) || text.startsWith("Infinity", at))) {
      repaired += text.slice(copied, at) + (character === "N" ? '"NaN"' : "1e999");
      copied = at + (character === "N" ? "NaN" : "Infinity").length;
    }
  }
  return repaired + text.slice(copied);
}

/** The parsed value, or a {@link Refusal}. */
export function parseMessage(value: Buffer | string | null): unknown {
  if (value === null || value.length === 0)
    return new Refusal("malformed", "The message is empty. Send a JSON object.");
  const bytes =
    typeof value === "string" && value.length * 3 > LIMITS.eventBytes ? Buffer.byteLength(value) : value.length;
  if (bytes > LIMITS.eventBytes) {
    return new Refusal(
      "oversized",
      `The message has ${bytes} bytes; the limit is ${LIMITS.eventBytes}. Send one event per message.`,
    );
  }
  if (typeof value !== "string" && !isUtf8(value)) {
    return new Refusal("malformed", "The message is not UTF-8 text. Send JSON encoded as UTF-8.");
  }
  const text = value.toString();
  try {
    return JSON.parse(text);
  } catch {
    try {
      return JSON.parse(repairPythonJson(text.replace(/^\uFEFF/, "")));
    } catch {
      // The parser's own message quotes the input, which may hold feature values.
      return new Refusal("malformed", "The message is not valid JSON. Send one JSON object per message or line.");
    }
  }
}
