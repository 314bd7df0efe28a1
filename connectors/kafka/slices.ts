import { messageOf } from "../../src/errors.js";
import type { Rejection } from "../../src/events/decoded.js";
import type { Message } from "../../src/pipeline/source.js";
import { MAX_BATCH_BYTES, OversizedBatch } from "./codecs/limit.js";
import type { FetchedPartition } from "./wire/fetch-response.js";
import { type RecordBatch, recordBatches } from "./wire/record-batch.js";
import { committedFilter } from "./wire/transactions.js";

const SLICE_BYTES = 1024 * 1024;
/** Roughly what a message weighs beside its value, so that tiny ones fill a slice too. */
const MESSAGE_OVERHEAD_BYTES = 100;
/** A damaged header can claim any count. */
const MAX_REJECTIONS = 100_000;

export type Slice = { readonly nextOffset: number } & (
  { readonly messages: readonly Message[] } | { readonly rejections: readonly Rejection[] }
);

/**
 * The committed messages of a fetch, from offset `from` on, in pieces for the sink. A batch is decompressed only when
 * its piece is asked for, so memory does not grow with how well a fetch was compressed. A piece may have no messages.
 */
export function* slices({ records, aborted, highWatermark }: FetchedPartition, from: number): Generator<Slice> {
  const isCommitted = committedFilter(aborted);
  let messages: Message[] = [];
  let bytes = 0;
  let yielded = from;
  let read = from;
  function* flush(): Generator<Slice> {
    if (read > yielded) yield { messages, nextOffset: read };
    [messages, bytes, yielded] = [[], 0, read];
  }

  for (const batch of recordBatches(records)) {
    if (batch.nextOffset <= batch.firstOffset || batch.nextOffset > highWatermark) {
      // Following such a header out of the log would look like a recreated topic, and count everything again.
      yield* flush();
      yield { rejections: [impossibleHeader(read)], nextOffset: read + 1 };
      return;
    }
    const committed = isCommitted(batch);
    if (batch.nextOffset <= read) continue;
    try {
      for (const message of committed ? batch.messages(read) : []) {
        messages.push(message);
        bytes += (message.value?.length ?? 0) + MESSAGE_OVERHEAD_BYTES;
      }
    } catch (error) {
      yield* flush();
      yield { rejections: rejectionsOf(batch, read, error), nextOffset: batch.nextOffset };
      yielded = batch.nextOffset;
    }
    read = batch.nextOffset;
    if (bytes >= SLICE_BYTES) yield* flush();
  }
  yield* flush();
}

/** One for each record, so that the count of events read stays true. */
function rejectionsOf(batch: RecordBatch, from: number, error: unknown): Rejection[] {
  const oversized = error instanceof OversizedBatch;
  const reason = oversized ? "oversized" : "malformed";
  const subject = `The record batch at offsets ${batch.firstOffset} to ${batch.nextOffset - 1}`;
  const detail = oversized
    ? `${subject} decompresses to more than ${MAX_BATCH_BYTES / 2 ** 20} MiB. Lower the producer's batch size.`
    : `${subject} cannot be read: ${messageOf(error)}. Check the producer's compression and the broker's disk.`;
  const first = Math.max(from, batch.firstOffset);
  const length = Math.max(1, Math.min(batch.count, batch.nextOffset - first, MAX_REJECTIONS));
  return Array.from({ length }, (_, i) => ({ reason, detail, position: first + i, payload: "" }));
}

function impossibleHeader(position: number): Rejection {
  const detail = `The record batch at offset ${position} claims offsets outside the log. Check the broker's disk.`;
  return { reason: "malformed", detail, position, payload: "" };
}
