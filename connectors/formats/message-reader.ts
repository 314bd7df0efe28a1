// Tells each message's format and reads it. Nothing here waits, or remembers one message for the next.
import type { CallLayout } from "../../src/events/calls/half.js";
import { DEFAULT_MODEL } from "../../src/events/column-batch.js";
import { Events } from "../../src/events/decode.js";
import { LIMITS } from "../../src/events/limits.js";
import { parseMessage, Refusal, withLongIntegers } from "../../src/events/parse-json.js";
import type { Message } from "../../src/pipeline/source.js";
import { isBareCall, readBareCall } from "./bare-call.js";
import { binaryEvent, type CloudEvent, readKServe, structuredEvent } from "./cloud-events.js";
import { FieldMapping } from "./mapping.js";
import { isFramed, isStructured, recogniseJson } from "./recognise.js";
import { readSageMaker } from "./sagemaker.js";
import { isSeldonFailure, SELDON_FAILURE, type SeldonReader } from "./seldon.js";
import type { InputSettings } from "./settings.js";
import { isList, isObject, type JsonObject, orRefusal, parseExactly, required, textOf, timeOf } from "./values.js";

/** What a topic's messages need beyond their own bytes. */
export interface TopicReaders {
  readonly seldon: SeldonReader | null;
  /** The record behind a schema id. */
  readonly unframe: (message: Message) => unknown;
}

export const UNFORESEEN = new Refusal(
  "malformed",
  "The message made its decoder fail. Please report it, with the payload.",
);

export class MessageReader {
  private readonly mappings: readonly FieldMapping[];
  /** For records with a schema, which are read without `input.fields` if their fields have the usual names. */
  private readonly usualNames: FieldMapping;
  private readonly model: string;

  constructor(
    private readonly input: InputSettings,
    private readonly layoutOf: (model: string) => CallLayout,
  ) {
    this.model = input.model ?? DEFAULT_MODEL;
    const layoutOrDefault = (model: string): CallLayout => layoutOf(model || this.model);
    this.mappings = [input.fields ?? []].flat().map((fields) => new FieldMapping(fields, layoutOrDefault));
    this.usualNames = new FieldMapping({}, layoutOrDefault);
  }

  /** The `read` of DecodeOptions. Only Kafka's messages have a `topic`. */
  read(message: Message, topic?: TopicReaders): unknown {
    try {
      const { headers, value } = message;
      const structured = headers !== undefined && isStructured(message);
      if (headers?.ce_type !== undefined && !structured)
        return this.readCloudEvent(binaryEvent(message), message, topic);
      if (isSeldonFailure(message)) return SELDON_FAILURE;
      const half = topic?.seldon?.(message);
      if (half) return half;
      if (topic !== undefined && isFramed(message)) return this.readRecord(topic.unframe(message), true);
      const parsed = parseMessage(value, structured ? LIMITS.callBytes : LIMITS.eventBytes);
      return parsed instanceof Refusal ? parsed : this.readJson(parsed, value ?? "");
    } catch (error) {
      // A message that broke a decoder would be read again after every restart, and so stop its partition for good.
      return error instanceof Refusal ? error : UNFORESEEN;
    }
  }

  private readJson(parsed: unknown, source: Buffer | string): unknown {
    const format = recogniseJson(parsed);
    if (this.mappings.length === 0 && format === "json" && isBareCall(parsed))
      return readBareCall(withLongIntegers(parsed, source) as JsonObject, source, this.model, this.layoutOf);
    // A bare list of features needs the model's layout for its names.
    const isPlain = format === "plumbline" && !isList((parsed as JsonObject).features);
    if (this.mappings.length === 0 && (isPlain || format === "json")) return parsed;
    const exact = withLongIntegers(parsed, source);
    if (format !== "kserve" && format !== "cloudevent") return this.readRecord(exact, false);
    return this.readCloudEvent(structuredEvent(exact as JsonObject, source));
  }

  private readCloudEvent(event: CloudEvent, message?: Message, topic?: TopicReaders): unknown {
    const half = readKServe(event, this.input);
    if (half !== null) return half;
    const { data, attribute } = event;
    const framed = message !== undefined && topic !== undefined && isFramed(message);
    const record = framed ? topic.unframe(message) : "raw" in data ? parseExactly(data.raw) : data.parsed;
    const { events, timeMs } = this.readRecord(record, framed);
    const id = textOf(attribute("id"));
    const lacksId =
      events.length === 1 && isObject(events[0]) && "features" in events[0] && (events[0].id ?? null) === null;
    return new Events(
      lacksId ? [{ ...(events[0] as JsonObject), id }] : events,
      Number.isNaN(timeMs) ? timeOf(attribute("time"), 'The CloudEvent\'s "time"') : timeMs,
    );
  }

  private readRecord(record: unknown, hasSchema: boolean): Events {
    const format = recogniseJson(required(record));
    if (format === "sagemaker") return readSageMaker(record as JsonObject, this.model, this.layoutOf(this.model));
    const isPlain = format === "plumbline";
    const concerned = this.mappings.filter((mapping) => mapping.concerns(record));
    const mappings =
      isPlain || (hasSchema && this.mappings.length === 0)
        ? [...concerned, this.usualNames]
        : concerned.length > 0
          ? concerned
          : this.mappings;
    let first: Refusal | undefined;
    for (const mapping of mappings) {
      const events = orRefusal(() => mapping.eventsOf(record));
      if (events instanceof Refusal) first ??= events;
      else if (events !== null) return new Events(events);
    }
    if (first === undefined && (isPlain || mappings.length === 0)) return new Events([record]);
    return required<Events>(first ?? new Refusal("invalid", mappings[0].misfit));
  }
}
