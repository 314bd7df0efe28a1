import { InputError } from "../../src/errors.js";
import { type JsonObject, parseObject } from "./json-objects.js";
import { isBlank, type Line } from "./lines.js";

export type Format = "events" | "json-table" | "delimited";

const JSON_ARRAY = /^\s*\[\s*(?:$|\]\s*$|[{[]|["\d-].*[\],]\s*$)/;
const LABEL_KEYS = new Set(["id", "model", "version", "time", "label"]);
const ONE_PER_LINE = "Write one object per line, with jq -c or pandas' to_json(orient='records', lines=True).";

/** Judges by content, since standard input has no extension and those of files are often wrong. */
export function detectFormat(sample: readonly Line[]): Format {
  const lines = sample.filter((line) => !isBlank(line));
  if (lines.length === 0) throw new InputError("the file is empty. Check the export that wrote it.");
  const first = lines[0].text.trim();
  const objects = lines.map((line) => parseObject(line.text)).filter((object) => object !== null);
  // Going by the majority lets a log begin with a torn line.
  const isJsonLines = objects.length * 2 >= lines.length;
  if (JSON_ARRAY.test(first) && (!isJsonLines || first === "[")) {
    throw new InputError(`this is a JSON array, which cannot be read. ${ONE_PER_LINE}`);
  }
  if (first === "{" && !isJsonLines) throw new InputError(`this is JSON spread over many lines. ${ONE_PER_LINE}`);
  if (/^<[?!a-z].*>$/i.test(first)) throw new InputError("this is HTML or XML. Export it as CSV or JSON lines.");
  if (!isJsonLines && objects.length === 0 && !first.startsWith("{")) return "delimited";
  return objects.some(hasFeatures) || objects.every(isLabelOrUpdate) ? "events" : "json-table";
}

function hasFeatures({ features }: JsonObject): boolean {
  return typeof features === "object" && features !== null;
}

function isLabelOrUpdate(object: JsonObject): boolean {
  if ("uri" in object && "version" in object) return true;
  return "id" in object && "label" in object && Object.keys(object).every((key) => LABEL_KEYS.has(key));
}
