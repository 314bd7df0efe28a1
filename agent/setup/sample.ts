// Some rows of a file or of topics, decoded as a replay or the agent would decode them.
import type { Content } from "../../connectors/files/content.js";
import { contentBatches } from "../../connectors/files/file-source.js";
import { layoutsOf } from "../../connectors/formats/layouts.js";
import { Formats } from "../../connectors/formats/wire-formats.js";
import { InputError } from "../../src/errors.js";
import type { Half } from "../../src/events/calls/half.js";
import { callOf, eventsOfCall } from "../../src/events/calls/join.js";
import { type ColumnBatch, concatBatches } from "../../src/events/column-batch.js";
import { DecodedBuilder, decodeMessages } from "../../src/events/decode.js";
import type { Decoded, Rejection } from "../../src/events/decoded.js";
import { LIMITS } from "../../src/events/limits.js";
import type { Message } from "../../src/pipeline/source.js";
import type { ReferenceRows } from "../../src/profile/reference-rows.js";
import { ColumnGate } from "../../src/windows/column-gate.js";
import type { Config } from "../config/schema.js";
import { fileDecodeOptions } from "../decoded-file.js";
import { withRegistry } from "./registry-wait.js";

export const SAMPLE_ROWS = 10_000;
const MOST_SAMPLE_CELLS = 2_000_000;

/** A topic's messages, or a file's. */
export interface MessageGroup {
  readonly topic?: string;
  readonly messages: readonly Message[];
}

export interface Sample {
  /** The predictions of each model. */
  readonly models: readonly ColumnBatch[];
  readonly rows: number;
  /** Late labels and model updates. */
  readonly others: number;
  /** Requests and responses whose partners are not in the sample. */
  readonly unpaired: number;
  readonly rejections: readonly Rejection[];
}

export async function sampleTable(content: Content, config: Config): Promise<Sample> {
  const parts: Decoded[] = [];
  let [rows, cells] = [0, 0];
  for await (const batch of contentBatches(content, config.columns)) {
    if (!("decoded" in batch)) continue;
    parts.push(batch.decoded);
    rows += batch.decoded.rejections.length;
    for (const { length, features } of batch.decoded.batches) {
      rows += length;
      cells += length * features.size;
    }
    if (rows >= SAMPLE_ROWS || cells >= MOST_SAMPLE_CELLS) break;
  }
  return sampleOf(parts, 0);
}

export async function sampleMessages(
  groups: readonly MessageGroup[],
  config: Config,
  referenceFileOf?: (model: string) => ReferenceRows | undefined,
): Promise<Sample> {
  const layoutOf = layoutsOf(config.input, referenceFileOf);
  const options = fileDecodeOptions(config);
  const parts: Decoded[] = [];
  for (const { topic, messages } of groups) {
    const read = await withRegistry(
      (logger) => new Formats(config.input, layoutOf, logger),
      (formats) => formats.readerFor(messages, topic),
    );
    const latestTimeMs = topic === undefined ? Infinity : Date.now() + LIMITS.futureMs;
    parts.push(decodeMessages(messages, { ...options, read, latestTimeMs }));
  }
  const calls = new DecodedBuilder(options);
  const waiting = new Map<string, Half>();
  for (const half of parts.flatMap(({ halves = [] }) => halves)) {
    const other = waiting.get(half.key);
    if (other === undefined || other.side === half.side) waiting.set(half.key, half);
    else {
      waiting.delete(half.key);
      calls.add(eventsOfCall(callOf(half, other), layoutOf(half.model)), half.position, NaN, () => "");
    }
  }
  return sampleOf([...parts, calls.build()], waiting.size);
}

function sampleOf(parts: readonly Decoded[], unpaired: number): Sample {
  const byModel = new Map<string, ColumnBatch[]>();
  for (const batch of parts.flatMap(({ batches }) => batches)) {
    if (!byModel.has(batch.model)) byModel.set(batch.model, []);
    byModel.get(batch.model)!.push(batch);
  }
  if (byModel.size > LIMITS.models) {
    throw new InputError(`The sample names more than ${LIMITS.models} models. Check which field is read as the model.`);
  }
  const models = [...byModel.values()].map((batches) => {
    const gate = ColumnGate.open();
    return concatBatches(batches.map((batch) => gate.admit(batch)));
  });
  return {
    models,
    rows: models.reduce((total, { length }) => total + length, 0),
    others: parts.reduce((total, { labels, updates }) => total + labels.length + updates.length, 0),
    unpaired,
    rejections: parts.flatMap(({ rejections }) => rejections),
  };
}

/** How many were rejected, and the most frequent cause. Null when none was. */
export function describeRejections({ rows, others, rejections }: Sample): string | null {
  const counts = new Map<string, number>();
  for (const { detail } of rejections) counts.set(detail, (counts.get(detail) ?? 0) + 1);
  const usual = [...counts].sort((a, b) => b[1] - a[1]).at(0);
  if (usual === undefined) return null;
  return `${rejections.length} of the ${rows + others + rejections.length} sampled are rejected, ${usual[1]} for this cause: ${usual[0]}`;
}

export const UNPAIRED =
  "No request in the sample has its response. Read the topics of both, and have the model server log both.";
