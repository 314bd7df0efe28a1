// The one place where text becomes a number, a category or a missing value, for events and files alike.
import { hashText } from "../stats/hash.js";
import type { Cell } from "./column.js";
import { LIMITS } from "./limits.js";

const USUAL_MISSING = ["", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null"];

// Leading zeros and very long digit strings mark codes and ids, which a number would corrupt.
const DECIMAL = /^[+-]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const LONG_INTEGER = /^[+-]?\d{16,}$/;
const INFINITY = /^([+-]?)inf(?:inity)?$/i;
const BOOLEAN = /^(?:true|false)$/i;

/** The usual spellings of a missing value, and the user's own. A numeric one, such as -999, matches by value. */
export class MissingValues {
  private readonly texts: ReadonlySet<string>;
  readonly numbers: readonly number[];

  constructor(extra: readonly string[] = []) {
    this.texts = new Set([...USUAL_MISSING, ...extra.map((text) => text.trim())]);
    this.numbers = extra.filter((text) => DECIMAL.test(text.trim())).map(Number);
  }

  has(text: string): boolean {
    return this.texts.has(text);
  }
}

/** Trims the text, then reads it as missing, a number, a boolean ("true" or "false") or a category. */
export function readCell(raw: string, missing: MissingValues): Cell {
  const text = raw.trim();
  if (missing.has(text)) return null;
  if (DECIMAL.test(text)) return LONG_INTEGER.test(text) && !Number.isSafeInteger(Number(text)) ? text : Number(text);
  if (BOOLEAN.test(text)) return text.toLowerCase();
  const infinite = INFINITY.exec(text);
  if (infinite) return infinite[1] === "-" ? -Infinity : Infinity;
  // Half a surrogate pair would not come back from storage as it went in.
  return (text.length > LIMITS.categoryLength ? shortened(text) : text).toWellFormed();
}

/** Copied character by character, because a slice would keep the whole text in memory. */
function shortened(text: string): string {
  return [...text.slice(0, LIMITS.categoryLength - 10), "…", hashText(text).toString(16)].join("");
}

/** The number a numeric feature takes from a text cell: booleans and zero-padded digits count, the rest is NaN. */
export function numberOfText(text: string): number {
  if (text === "true" || text === "false") return text === "true" ? 1 : 0;
  return /^[+-]?\d+(?:\.\d*)?$/.test(text) ? Number(text) : NaN;
}
