// CloudEvents in binary and structured mode, and those of KServe's inference logger among them.
import type { Side } from "../../src/events/calls/half.js";
import { DEFAULT_MODEL } from "../../src/events/column-batch.js";
import { HalfReading } from "../../src/events/decode.js";
import type { Message } from "../../src/pipeline/source.js";
import { type InferenceBody, readInferenceBody, readParsedBody } from "./inference-body.js";
import { KSERVE_TYPE } from "./recognise.js";
import type { InputSettings } from "./settings.js";
import { checkName, type JsonObject, refuse, textOf, timeOf } from "./values.js";

export interface CloudEvent {
  readonly attribute: (name: string) => unknown;
  /** As it came, or already parsed as a part of `source`. */
  readonly data: { readonly raw: Message["value"] } | { readonly parsed: unknown; readonly source: Buffer | string };
}

export function binaryEvent({ headers, value }: Message): CloudEvent {
  return { attribute: (name) => headers?.[`ce_${name}`], data: { raw: value } };
}

export function structuredEvent(event: JsonObject, source: Buffer | string): CloudEvent {
  const attribute = (name: string): unknown => event[name];
  const { data = null, data_base64 } = event;
  if (typeof data_base64 === "string") return { attribute, data: { raw: Buffer.from(data_base64, "base64") } };
  // A body whose content type is not JSON's, as curl's default is not, is carried as a string.
  return { attribute, data: typeof data === "string" || data === null ? { raw: data } : { parsed: data, source } };
}

/** Null for an event that is not from KServe's logger. */
export function readKServe({ attribute, data }: CloudEvent, input: InputSettings): HalfReading | null {
  const side = KSERVE_TYPE.exec(textOf(attribute("type")))?.[1] as Side | undefined;
  if (side === undefined) return null;
  const text = (name: string): string => checkName(textOf(attribute(name)), `The CloudEvent's "${name}"`);
  const [id, service, component] = [text("id"), text("inferenceservicename"), text("component")];
  if (id === "") refuse("invalid", 'The CloudEvent has no "id", so its request and response cannot be paired.');
  const body: InferenceBody =
    "raw" in data ? readInferenceBody(data.raw, side) : readParsedBody(data.parsed, side, data.source);
  // A transformer logs the same call as its predictor, under the same id and with other features.
  const suffix = component === "" || component === "predictor" ? "" : `-${component}`;
  return new HalfReading({
    key: JSON.stringify(["kserve", text("namespace"), service, suffix, id]),
    side,
    id: (input.idFrom === "body" && checkName(body.id, 'The body\'s "id"')) || id,
    model: (service || (input.model ?? DEFAULT_MODEL)) + suffix,
    version: checkName(body.version, '"model_version"'),
    timeMs: timeOf(attribute("time"), 'The CloudEvent\'s "time"'),
    blocks: body.blocks,
    rows: body.rows,
  });
}
