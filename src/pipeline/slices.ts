import type { SourceBatch } from "./source.js";

/** Decoding a megabyte of events that each bring new names can take fifty of memory, so no more is done at once. */
const MOST_BYTES = 1024 * 1024;
const MOST_MESSAGES = 2048;

/** Cuts a batch of messages into slices of bounded size. Each moves the offset, since a commit may fall between two. */
export function* slicesOf(batch: SourceBatch): Iterable<SourceBatch> {
  if ("decoded" in batch) {
    yield batch;
    return;
  }
  const { messages } = batch;
  let [start, bytes] = [0, 0];
  for (let next = 0; next < messages.length; next++) {
    if (bytes >= MOST_BYTES || next - start === MOST_MESSAGES) {
      const nextOffset = batch.nextOffset === undefined ? undefined : String(messages[next].offset);
      yield { ...batch, messages: messages.slice(start, next), nextOffset, gap: undefined };
      [start, bytes] = [next, 0];
    }
    bytes += messages[next].value?.length ?? 0;
  }
  yield { ...batch, messages: messages.slice(start) };
}
