import type { Message } from "../pipeline/source.js";
import { BatchBuilder, type ColumnSetBuilder } from "./batch-builder.js";
import type { MissingValues } from "./cell-text.js";
import { positiveOfTwo } from "./classes.js";
import { withoutFeatures } from "./clean-batch.js";
import { CLASS_SCORE_PREFIX, DEFAULT_MODEL, DEFAULT_VERSION, LABEL, PREDICTION, SCORE } from "./column-batch.js";
import type { Decoded, LateLabel, ModelUpdate, Rejection } from "./decoded.js";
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
}

/** Turns JSON messages into columns. It never throws: a message that cannot be used becomes a rejection. */
export function decodeMessages(messages: readonly Message[], options: DecodeOptions): Decoded {
  const builders = new Builders(options);
  const updates: ModelUpdate[] = [];
  const labels: LateLabel[] = [];
  const rejections: Rejection[] = [];

  const accept = ({ value, offset, timestamp }: Message): Refusal | null => {
    const parsed = parseMessage(value);
    const message = parsed instanceof Refusal ? parsed : validateMessage(parsed);
    if (message instanceof Refusal) return message;
    const model = nameOf(message.model) ?? DEFAULT_MODEL;
    const position = Number(offset);
    if ("features" in message) {
      const given = message.time ?? null;
      // Kafka gives −1 for a record without a timestamp.
      const timeMs = given !== null ? parseTime(given) : Number(timestamp) >= 0 ? Number(timestamp) : NaN;
      if (given !== null && Number.isNaN(timeMs)) return UNREADABLE_TIME;
      if (timeMs > options.latestTimeMs) return FROM_THE_FUTURE;
      const builder = builders.builderFor(model, nameOf(message.version) ?? DEFAULT_VERSION);
      fillRow(builder, builder.addRow(position, timeMs, nameOf(message.id)), message, options);
    } else if ("uri" in message) {
      updates.push({ model, version: String(message.version).toWellFormed(), uri: message.uri, position });
    } else {
      labels.push({
        model,
        id: String(message.id).toWellFormed(),
        label: typeof message.label === "boolean" ? String(message.label) : message.label,
        position,
      });
    }
    return null;
  };

  for (const message of messages) {
    const refusal = accept(message);
    if (refusal === null) continue;
    const payload = message.value?.slice(0, LIMITS.keptPayloadBytes).toString() ?? "";
    rejections.push({ reason: refusal.reason, detail: refusal.detail, position: Number(message.offset), payload });
  }
  return {
    batches: builders.all.map((builder) => withoutFeatures(builder.build(), options.ignored)),
    updates,
    labels,
    rejections,
  };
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
