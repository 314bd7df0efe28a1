// Brings the two halves of a logged call together. What waits is in the store, so it commits with the offsets.
import type { CallLayout, Half } from "../events/calls/half.js";
import { callOf, eventsOfCall } from "../events/calls/join.js";
import { DecodedBuilder, type DecodeOptions } from "../events/decode.js";
import type { Decoded, Rejection } from "../events/decoded.js";
import { LIMITS } from "../events/limits.js";
import type { PairTally } from "./progress.js";
import type { PairStore, Unpaired } from "./store.js";

const CAUSES: Readonly<Record<Unpaired["cause"], string>> = {
  time: "came in time. The call may have failed; if this is common, check that both sides are logged and read, or raise retention.pairWait.",
  room: "came before the room for waiting halves ran out. Check that both sides are logged and read, or raise retention.halves and retention.halvesMb.",
};

/** `decoded`, with the rows of every call that its halves complete in place of those halves. */
export function pairHalves(
  decoded: Decoded,
  { pairs, tally, nowMs }: { pairs: PairStore; tally: PairTally; nowMs: number },
  options: DecodeOptions,
  layoutOf: (model: string) => CallLayout,
): Decoded {
  const builder = new DecodedBuilder(options);
  for (const half of decoded.halves ?? []) {
    const other = pairs.offer(half, options.partition, nowMs);
    if (other === "duplicate") tally.duplicates++;
    if (typeof other === "string") continue;
    tally.paired++;
    const call = callOf(half, other);
    builder.add(eventsOfCall(call, layoutOf(call.model)), half.position, NaN, () => payloadOf(half));
  }
  const { batches, rejections } = builder.build();
  return {
    ...decoded,
    batches: [...decoded.batches, ...batches],
    rejections: [...decoded.rejections, ...rejections],
    halves: [],
  };
}

export function rejectUnpaired({ half, cause }: Pick<Unpaired, "half" | "cause">): Rejection {
  const missing = half.side === "request" ? "response" : "request";
  return {
    reason: "unpaired",
    detail: `No ${missing} to this ${half.side} ${CAUSES[cause]}`,
    position: half.position,
    get payload(): string {
      return payloadOf(half);
    },
  };
}

export function payloadOf({ side, id, model, blocks }: Half): string {
  const values = Object.fromEntries(blocks.map(({ name, values }) => [name, values.slice(0, LIMITS.features)]));
  return JSON.stringify({ side, id, model, values }).slice(0, LIMITS.keptPayloadBytes);
}
