import { isUtf8 } from "node:buffer";
import type { Message } from "../pipeline/source.js";
import { BatchBuilder, type ColumnSetBuilder } from "./batch-builder.js";
import type { Half } from "./calls/half.js";
import type { MissingValues } from "./cell-text.js";
import { positiveOfTwo } from "./classes.js";
import { withoutFeatures } from "./clean-batch.js";
import { CLASS_SCORE_PREFIX, DEFAULT_MODEL, DEFAULT_VERSION, LABEL, PREDICTION, SCORE } from "./column-batch.js";
import type { Decoded, LateLabel, ModelUpdate, Rejection } from "./decoded.js";
import { LayoutReader, Layouts } from "./layout/reader.js";
import { LIMITS } from "./limits.js";
import { parseMessage, Refusal } from "./parse-json.js";
import { parseTime } from "./time.js";
import { type PredictionMessage, UNREADABLE_TIME, validateMessage } from "./validate.js";

export interface ClassNames {
  readonly positive?: string;
  /** What the places in a list of scores stand for; by default 0, 1, 2 … */
  readonly classes?: readonly string[];
}

export interface DecodeOptions {
  readonly partition: string;
  readonly missing: MissingValues;
  /** Features to leave out. */
  readonly ignored: readonly string[];
  /** Later events are refused, since they would close every window before them. Infinity in a replay. */
  readonly latestTimeMs: number;
  readonly classesOf: (model: string) => ClassNames;
  /** The model of messages that name none. */
  readonly defaultModel?: string;
  /** Gives a parsed plain event, {@link Events}, a {@link HalfReading} or a {@link Refusal}. By default it parses JSON. */
  readonly read?: (message: Message) => unknown;
  /** False for rows that no model has scored yet, such as a training set. */
  readonly needsOutput?: boolean;
  /** The position of one row of a message. By default they all share the message's. */
  readonly placeOfRow?: (position: number, row: number) => number;
}

/** Epoch milliseconds, or NaN for what is no time. */
export type ReadTime = (time: string | number) => number | Refusal;

/** A file's lines bring a reader for that file's way of writing times. */
export type TimedMessage = Message & { readonly readTime?: ReadTime };

/** A message that stands for several plain events, or for one. `timeMs` dates those without a time. */
export class Events {
  constructor(
    readonly events: readonly unknown[],
    readonly timeMs: number = NaN,
  ) {}
}

/** A message that is one half of a call. */
export class HalfReading {
  constructor(readonly half: Omit<Half, "position">) {}
}

const LEAST_TO_LEARN_FROM = 16;

/** Turns messages into columns. It never throws: a message that cannot be used becomes a rejection. */
export function decodeMessages(messages: readonly TimedMessage[], options: DecodeOptions): Decoded {
  const builder = new DecodedBuilder(options);
  const { read = ({ value }) => parseMessage(value) } = options;
  let current: TimedMessage;
  const payload = (): string => payloadOf(current.value);
  const layouts = messages.length >= LEAST_TO_LEARN_FROM ? new Layouts() : undefined;
  for (current of messages) {
    // Kafka gives −1 for a record without a timestamp.
    const arrivedMs = Number(current.timestamp) >= 0 ? Number(current.timestamp) : NaN;
    const { value, headers, readTime } = current;
    // Headers can make the same bytes another format.
    const bytes = headers === undefined && typeof value !== "string" ? value : null;
    const scanned = bytes === null ? undefined : layouts?.readerOf(bytes);
    const reading = scanned ?? read(current);
    const rowsBefore = builder.rows;
    builder.add(reading, Number(current.offset), arrivedMs, payload, readTime);
    if (bytes !== null && scanned === undefined && builder.rows > rowsBefore && !(reading instanceof Events))
      layouts?.learn(bytes);
  }
  return builder.build();
}

/** Bytes that are not text are kept as base64, so that they can be looked into. */
function payloadOf(value: Message["value"]): string {
  if (typeof value === "string" || value === null) return value?.slice(0, LIMITS.keptPayloadBytes) ?? "";
  if (isUtf8(value) && !value.includes(0)) return value.toString("utf8", 0, LIMITS.keptPayloadBytes);
  return `base64:${value.toString("base64", 0, (LIMITS.keptPayloadBytes / 4 - 2) * 3)}`;
}

/** Fills one {@link Decoded}. */
export class DecodedBuilder {
  rows = 0;
  private readonly builders: Builders;
  private readonly updates: ModelUpdate[] = [];
  private readonly labels: LateLabel[] = [];
  private readonly halves: Half[] = [];
  private readonly rejections: Rejection[] = [];

  constructor(private readonly options: DecodeOptions) {
    this.builders = new Builders(options);
  }

  /** `reading` is what {@link DecodeOptions.read} gives. */
  add(
    reading: unknown,
    position: number,
    arrivedMs: number,
    payload: () => string,
    readTime: ReadTime = parseTime,
  ): void {
    if (reading instanceof Events) {
      const timeMs = Number.isNaN(reading.timeMs) ? arrivedMs : reading.timeMs;
      const place = this.options.placeOfRow ?? ((message) => message);
      let kept: string | undefined;
      reading.events.forEach((event, part) => {
        const refusal = this.addEvent(event, place(position, part), timeMs, part, readTime);
        if (refusal !== null)
          this.rejections.push({ ...refusal, position: place(position, part), payload: (kept ??= payload()) });
      });
      return;
    }
    const refusal =
      reading instanceof HalfReading
        ? this.addHalf(reading, position, arrivedMs)
        : this.addEvent(reading, position, arrivedMs, 0, readTime);
    if (refusal !== null) this.rejections.push({ ...refusal, position, payload: payload() });
  }

  build(): Decoded {
    const { updates, labels, rejections, halves } = this;
    const batches = this.builders.all.map((builder) => withoutFeatures(builder.build(), this.options.ignored));
    return { batches, updates, labels, rejections, ...(halves.length > 0 && { halves }) };
  }

  private addHalf({ half }: HalfReading, position: number, arrivedMs: number): Refusal | null {
    const timeMs = Number.isNaN(half.timeMs) ? arrivedMs : half.timeMs;
    if (timeMs > this.options.latestTimeMs) return FROM_THE_FUTURE;
    this.halves.push({ ...half, timeMs, position });
    return null;
  }

  private addEvent(
    parsed: unknown,
    position: number,
    arrivedMs: number,
    part: number,
    readTime: ReadTime,
  ): Refusal | null {
    const { options } = this;
    const scanned = parsed instanceof LayoutReader ? parsed : undefined;
    const message =
      parsed instanceof Refusal ? parsed : validateMessage(scanned?.head() ?? parsed, options.needsOutput);
    if (message instanceof Refusal) return message;
    const model = nameOf(message.model) ?? options.defaultModel ?? DEFAULT_MODEL;
    if ("features" in message) {
      const given = message.time === "" || message.time === "NaT" ? null : (message.time ?? null);
      const timeMs = given !== null ? readTime(given) : arrivedMs;
      if (timeMs instanceof Refusal) return timeMs;
      if (given !== null && Number.isNaN(timeMs)) return UNREADABLE_TIME;
      if (timeMs > options.latestTimeMs) return FROM_THE_FUTURE;
      const builder = this.builders.builderFor(model, nameOf(message.version) ?? DEFAULT_VERSION);
      const row = builder.addRow(position, timeMs, nameOf(message.id), part);
      scanned?.fill(builder, row);
      fillRow(builder, row, message, options);
      this.rows++;
    } else if ("uri" in message) {
      this.updates.push({ model, version: String(message.version).toWellFormed(), uri: message.uri, position });
    } else {
      const label = typeof message.label === "boolean" ? String(message.label) : message.label;
      this.labels.push({ model, id: String(message.id).toWellFormed(), label, position });
    }
    return null;
  }
}

const FROM_THE_FUTURE = new Refusal(
  "future",
  `The event is dated more than ${LIMITS.futureMs / 3_600_000} hours ahead. Check the producer's clock and time unit.`,
);

function nameOf(value: string | number | null | undefined): string | null {
  return value === undefined || value === null || value === "" ? null : String(value).toWellFormed();
}

function fillRow(builder: BatchBuilder, row: number, event: PredictionMessage, options: DecodeOptions): void {
  const { features, attributes, score, prediction, label } = event;
  let place = 0;
  for (const name in features) builder.features.columnAt(place++, name).set(row, features[name]);
  place = 0;
  for (const name in attributes) builder.attributes.columnAt(place++, name).set(row, attributes[name]);
  if (typeof score === "object" && score !== null) {
    const { positive, classes } = options.classesOf(builder.model);
    const scores = Object.entries(score);
    if (Array.isArray(score) && classes?.length === score.length)
      classes.forEach((name, place) => (scores[place][0] = name));
    fillClassScores(builder.outputs, row, scores, positive);
  } else if (score !== undefined && score !== null) builder.outputs.column(SCORE).set(row, score);
  if (prediction !== undefined && prediction !== null) builder.outputs.column(PREDICTION).set(row, prediction);
  if (label !== undefined && label !== null) builder.outputs.column(LABEL).set(row, label);
}

/** Two class scores carry one number's worth, so they become the positive class's score, as a plain score is. */
function fillClassScores(
  outputs: ColumnSetBuilder,
  row: number,
  scores: [string, number | string | boolean | null][],
  declared: string | undefined,
): void {
  if (scores.length > 2) {
    for (const [name, value] of scores) outputs.column(CLASS_SCORE_PREFIX + name).set(row, value);
    return;
  }
  const second = scores.length === 2 && positiveOfTwo(scores[0][0], scores[1][0], declared) === scores[1][0];
  outputs.column(SCORE).set(row, scores[second ? 1 : 0][1]);
}

/** Past this many cells a batch is closed, so that events which each bring new names cannot fill memory. */
const MOST_CELLS = 1 << 18;

class Builders {
  readonly all: BatchBuilder[] = [];
  private readonly current = new Map<string, BatchBuilder>();
  private last: BatchBuilder | undefined;

  constructor(private readonly options: DecodeOptions) {}

  builderFor(model: string, version: string): BatchBuilder {
    const hasRoom = (builder: BatchBuilder): boolean => builder.cells < MOST_CELLS;
    if (this.last?.model === model && this.last.version === version && hasRoom(this.last)) return this.last;
    const key = `${model.length}:${model}${version}`;
    this.last = this.current.get(key);
    if (this.last === undefined || !hasRoom(this.last)) {
      this.last = new BatchBuilder(model, version, this.options.partition, this.options.missing);
      this.current.set(key, this.last);
      this.all.push(this.last);
    }
    return this.last;
  }
}
