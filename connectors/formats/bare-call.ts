// A model server's bodies, logged with no envelope around them.
import type { CallLayout } from "../../src/events/calls/half.js";
import { eventsOfCall } from "../../src/events/calls/join.js";
import type { Events } from "../../src/events/decode.js";
import { readParsedBody } from "./inference-body.js";
import { isList, isObject, type JsonObject, refuse, required, textOf, timeOf } from "./values.js";

const [REQUEST_KEYS, RESPONSE_KEYS] = [
  ["instances", "inputs"],
  ["predictions", "outputs"],
];
const ROW_KEYS = [...REQUEST_KEYS, ...RESPONSE_KEYS];
const KEYS = new Set([...ROW_KEYS, "id", "time", "model_name", "model_version", "parameters"]);

/** A table's row may have a list named "inputs" too, but then it has other columns. */
export function isBareCall(record: unknown): boolean {
  return (
    isObject(record) && ROW_KEYS.some((key) => isList(record[key])) && Object.keys(record).every((key) => KEYS.has(key))
  );
}

export function readBareCall(
  record: JsonObject,
  source: Buffer | string,
  defaultModel: string,
  layoutOf: (model: string) => CallLayout,
): Events {
  const [asked, answered] = [REQUEST_KEYS, RESPONSE_KEYS].map((keys) => keys.find((key) => isList(record[key])));
  if (asked === undefined || answered === undefined) {
    refuse(
      "invalid",
      "This is one half of a call, with nothing to pair it by. Send it as KServe's logger does, in a CloudEvent, or put both bodies' keys in one object.",
    );
  }
  const model = textOf(record.model_name) || defaultModel;
  const call = {
    request: readParsedBody({ [asked]: record[asked] }, "request", source),
    // The request's 41.0 must not make the response's class a score.
    response: readParsedBody({ [answered]: record[answered] }, "response", textAt(answered, asked, source.toString())),
    id: textOf(record.id) || null,
    model,
    version: textOf(record.model_version),
    timeMs: timeOf(record.time, '"time"'),
  };
  return required(eventsOfCall(call, layoutOf(model)));
}

function textAt(key: string, otherKey: string, text: string): string {
  const [start, other] = [text.indexOf(`"${key}"`), text.indexOf(`"${otherKey}"`)];
  return text.slice(start, other > start ? other : undefined);
}
