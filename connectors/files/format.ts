// Judges by content, since standard input has no extension and those of files are often wrong.
import { InputError } from "../../src/errors.js";
import { isBareCall } from "../formats/bare-call.js";
import { FieldMapping } from "../formats/mapping.js";
import { recogniseJson } from "../formats/recognise.js";
import type { Mapping } from "../formats/settings.js";
import { orRefusal } from "../formats/values.js";
import type { ColumnSettings } from "./columns.js";
import { isObject, type JsonObject, parseObject } from "./json/objects.js";
import type { Line } from "./lines.js";

const EVENT_KEYS = new Set("id model version time features attributes score prediction label".split(" "));

export function objectsIn(sample: readonly Line[]): JsonObject[] {
  return sample.map((line) => parseObject(line.text)).filter((object) => object !== null);
}

/** Otherwise it is delimited text. `sample` begins with a line that is not blank. */
export function isJsonLines(sample: readonly Line[], objects: readonly JsonObject[]): boolean {
  const first = sample[0].text.trim();
  if (/^<[?!a-z].*>$/i.test(first)) throw new InputError("this is HTML or XML. Export it as CSV, JSON or Parquet.");
  return objects.length > 0 || first.startsWith("{");
}

/** Whether the records go to the pipeline undecoded, as they would from a topic. Otherwise they are a table's rows. */
export function areMessages(objects: readonly JsonObject[], settings: ColumnSettings): boolean {
  const { mappings = [], namesAreOptional } = settings;
  // A reference is often the training table, which the live messages' mapping does not fit.
  if (mappings.length > 0 && (!namesAreOptional || objects.flatMap(mappedEvents(mappings)).length > 0)) return true;
  if (objects.every((object) => !("features" in object) && recogniseJson(object) !== "json")) return true;
  // Outputs under other names make a table of it, in which the options can name them.
  const namesOutputs = (settings.score ?? settings.prediction) !== undefined;
  if (namesOutputs && !objects.some((object) => "score" in object || "prediction" in object)) return false;
  return objects.some(isMessage);
}

/** Gives the predictions that the mappings find in a record. */
export function mappedEvents(mappings: readonly Mapping[]): (record: JsonObject) => JsonObject[] {
  const readers = mappings.map((fields) => new FieldMapping(fields, () => ({})));
  return (record) =>
    readers.flatMap((mapping) => {
      const events = orRefusal(() => mapping.eventsOf(record));
      return Array.isArray(events) ? events.filter(isObject).filter((event) => "features" in event) : [];
    });
}

/** An event, or a record in a wire format. A table may have a column named "features", "uri" or "label" too. */
export function isMessage(object: JsonObject): boolean {
  const hasOutput = "score" in object || "prediction" in object;
  if (Array.isArray(object.features) && hasOutput) return Object.keys(object).every((key) => EVENT_KEYS.has(key));
  return isObject(object.features) || isBareCall(object) || !["plumbline", "json"].includes(recogniseJson(object));
}
