// Judges by content, since standard input has no extension and those of files are often wrong.
import { InputError } from "../../src/errors.js";
import { FieldMapping } from "../formats/mapping.js";
import { recogniseJson } from "../formats/recognise.js";
import type { Mapping } from "../formats/settings.js";
import { orRefusal } from "../formats/values.js";
import type { ColumnSettings } from "./columns.js";
import { isObject, type JsonObject, parseObject } from "./json/objects.js";
import type { Line } from "./lines.js";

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
  const { recordsAreMapped, mappings = [], namesAreOptional } = settings;
  // A reference is often the training table, which the live messages' mapping does not fit.
  if (recordsAreMapped && (!namesAreOptional || mappings.some((fields) => fitsAny(fields, objects)))) return true;
  if (objects.every((object) => !("features" in object) && recogniseJson(object) !== "json")) return true;
  // Outputs under other names make a table of it, in which the options can name them.
  const namesOutputs = (settings.score ?? settings.prediction) !== undefined;
  if (namesOutputs && !objects.some((object) => "score" in object || "prediction" in object)) return false;
  return objects.some(isMessage);
}

function fitsAny(fields: Mapping, objects: readonly JsonObject[]): boolean {
  const mapping = new FieldMapping(fields, () => ({}));
  return objects.some((object) => {
    const events = orRefusal(() => mapping.eventsOf(object));
    return Array.isArray(events) && events.some((event) => isObject(event) && "features" in event);
  });
}

/** An event, or a record in a wire format. A table may have a column named "features", "uri" or "label" too. */
export function isMessage(object: JsonObject): boolean {
  return isObject(object.features) || !["plumbline", "json"].includes(recogniseJson(object));
}
