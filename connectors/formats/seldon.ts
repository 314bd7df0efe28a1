// Seldon Core v2 keeps a model's requests on one topic and its responses on another.
import type { Side } from "../../src/events/calls/half.js";
import { HalfReading } from "../../src/events/decode.js";
import { Refusal } from "../../src/events/parse-json.js";
import type { Message } from "../../src/pipeline/source.js";
import { frameOf, messageIndexes } from "./confluent/frame.js";
import { checkCallSize, type InferenceBody, readParsedBody } from "./inference-body.js";
import { hasTensors, isFramed, SELDON_TOPIC } from "./recognise.js";
import type { InputSettings } from "./settings.js";
import { checkName, orRefusal, parseExactly, refuse, textOf } from "./values.js";

export type SeldonReader = (message: Message) => HalfReading | null;

export const SELDON_FAILURE = new Refusal(
  "invalid",
  "Seldon marks this call as failed, so it has no prediction. The payload has its reason.",
);

export function isSeldonFailure({ headers }: Message): boolean {
  return headers?.["seldon-pipeline-errors"] !== undefined;
}

/** Null for a topic that is not named as Seldon's are. The reader gives null for JSON that holds no tensors. */
export async function seldonReader(topic: string, input: InputSettings): Promise<SeldonReader | null> {
  const named = SELDON_TOPIC.exec(topic)?.groups;
  if (named === undefined) return null;
  const { readInferMessage } = await import("./infer-message.js");
  const side: Side = named.side === "inputs" ? "request" : "response";
  const stem = topic.slice(0, -named.side.length);

  const bodyOf = (message: Message): InferenceBody | null => {
    if (message.value === null) return null;
    checkCallSize(message.value);
    const bytes = typeof message.value === "string" ? Buffer.from(message.value) : message.value;
    // The schema is the protocol's, so a registry has nothing to add.
    if (isFramed(message)) return readInferMessage(messageIndexes(frameOf(message).payload).rest, side);
    // A Protobuf message usually begins with a line feed, but is never JSON to its end.
    const parsed = /^\s*\{/.test(bytes.toString("latin1", 0, 64)) ? orRefusal(() => parseExactly(bytes)) : undefined;
    if (parsed === undefined || (parsed instanceof Refusal && bytes[0] === 0x0a)) return readInferMessage(bytes, side);
    return hasTensors(parsed) ? readParsedBody(parsed, side, bytes) : null;
  };

  return (message) => {
    const body = bodyOf(message);
    if (body === null) return null;
    const id = checkName(
      textOf(message.headers?.["x-request-id"]) || textOf(message.key) || body.id,
      "The request's id",
    );
    if (id === "") refuse("invalid", "The message has no x-request-id header, key or id, so it cannot be paired.");
    return new HalfReading({
      key: JSON.stringify(["seldon", stem, id]),
      side,
      id: (input.idFrom === "body" && checkName(body.id, 'The body\'s "id"')) || id,
      model: named.model,
      // Seldon asks every server for version 1, whatever is deployed.
      version: "",
      timeMs: NaN,
      blocks: body.blocks,
      rows: body.rows,
    });
  };
}
