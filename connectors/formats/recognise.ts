// Names the format of one raw message. It loads no decoder and asks no registry.
import { parseMessage, Refusal } from "../../src/events/parse-json.js";
import type { Message } from "../../src/pipeline/source.js";

export type FormatName =
  /** A prediction, late label or model update as docs/events.md has them. */
  | "plumbline"
  /** A request or response from KServe's logger. */
  | "kserve"
  /** Any other CloudEvent. Its data is read as a message of its own. */
  | "cloudevent"
  | "seldon"
  /** Data capture, or its ground truth. */
  | "sagemaker"
  /** Avro, Protobuf or JSON behind a schema id: it needs `input.registry`. */
  | "confluent"
  /** Any other JSON: it needs `input.fields`. */
  | "json"
  | "unknown";

/** Seldon is told by its topic alone. */
export type RawMessage = Pick<Message, "value" | "headers"> & { readonly topic?: string };

export const SCHEMA_HEADER = "__value_schema_id";
export const KSERVE_TYPE = /^org\.kubeflow\.serving\.inference\.(request|response)$/;
export const SELDON_TOPIC = /^.+?\.(?:model|pipeline)\.(?<model>.+)\.(?<side>inputs|outputs)$/;

const LABEL_KEYS = new Set(["id", "model", "version", "time", "label"]);

export function recognise({ value, headers, topic }: RawMessage): FormatName {
  if (headers?.ce_type !== undefined && !isStructured({ value, headers })) return cloudEventKind(headers.ce_type);
  const onSeldonTopic = topic !== undefined && SELDON_TOPIC.test(topic);
  if (isFramed({ value, headers })) return onSeldonTopic ? "seldon" : "confluent";
  const parsed = parseMessage(value);
  if (parsed instanceof Refusal) return onSeldonTopic ? "seldon" : "unknown";
  return onSeldonTopic && hasTensors(parsed) ? "seldon" : recogniseJson(parsed);
}

/** For JSON that is already parsed, such as a line of a file. */
export function recogniseJson(parsed: unknown): FormatName {
  if (typeof parsed !== "object" || parsed === null || Array.isArray(parsed)) return "json";
  if ("features" in parsed) return "plumbline";
  if ("specversion" in parsed && "type" in parsed) return cloudEventKind(parsed.type);
  if ("captureData" in parsed || "groundTruthData" in parsed) return "sagemaker";
  if ("uri" in parsed && "version" in parsed) return "plumbline";
  const isLabel = "id" in parsed && "label" in parsed && Object.keys(parsed).every((key) => LABEL_KEYS.has(key));
  return isLabel ? "plumbline" : "json";
}

/** A CloudEvent whose attributes are in its JSON, whatever other headers say. */
export function isStructured({ headers }: RawMessage): boolean {
  const type = headers?.["content-type"];
  return type !== undefined && /^application\/cloudevents/i.test(type.toString());
}

/** Confluent's magic bytes, 0 and 1, begin neither JSON nor a Protobuf message. */
export function isFramed({ value, headers }: RawMessage): boolean {
  if (value === null || typeof value === "string") return false;
  return (value[0] <= 1 && value.length >= (value[0] === 0 ? 5 : 17)) || headers?.[SCHEMA_HEADER] !== undefined;
}

/** Whether JSON is a request or response of the Open Inference Protocol (v2). */
export function hasTensors(parsed: unknown): boolean {
  const { inputs, outputs } = (parsed ?? {}) as { inputs?: unknown; outputs?: unknown };
  const tensors = inputs ?? outputs;
  const first: unknown = Array.isArray(tensors) ? tensors[0] : null;
  return typeof first === "object" && first !== null && "shape" in first && "datatype" in first;
}

function cloudEventKind(type: unknown): FormatName {
  const isText = typeof type === "string" || Buffer.isBuffer(type);
  return isText && KSERVE_TYPE.test(type.toString()) ? "kserve" : "cloudevent";
}
