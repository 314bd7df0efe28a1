// The frame layout is that of RFC 8878, section 3.1.1.
import { Decompress } from "fzstd";
import { requireWithin } from "./limit.js";

const MAGIC = 0xfd2fb528;
const SINGLE_SEGMENT = 0x20;
const CHECKSUM = 0x04;
const WINDOW_AT = 5;
const RUN_BLOCK = 1;
const MAX_BLOCK_BYTES = 128 * 1024;

export function unzstd(input: Buffer, limit: number): Buffer {
  const parts: Uint8Array[] = [];
  let bytes = 0;
  for (let at = 0; at < input.length;) {
    const frame = boundedFrame(input.subarray(at), limit);
    new Decompress((part) => {
      requireWithin(limit, (bytes += part.length));
      parts.push(part);
    }).push(frame, true);
    at += frame.length;
  }
  return Buffer.concat(parts);
}

/**
 * A copy of the first frame that asks for no larger a window than its blocks could fill. The decoder allocates the
 * window and shifts all of it for every block, and Java producers ask for megabytes however small the batch.
 */
function boundedFrame(input: Buffer, limit: number): Buffer {
  if (input.readUInt32LE(0) !== MAGIC) throw new Error("it is not a ZSTD frame");
  const flags = input[4];
  const hasWindow = (flags & SINGLE_SEGMENT) === 0;
  const sizeAt = WINDOW_AT + Number(hasWindow) + [0, 1, 2, 4][flags & 3];
  const sizeBytes = [Number(!hasWindow), 2, 4, 8][flags >> 6];
  if (sizeBytes > 0) requireWithin(limit, input.readUIntLE(sizeAt, Math.min(sizeBytes, 6)));

  let end = sizeAt + sizeBytes;
  let blocks = 0;
  for (let last = false; !last; blocks++) {
    const header = input.readUIntLE(end, 3);
    last = (header & 1) === 1;
    end += 3 + (((header >> 1) & 3) === RUN_BLOCK ? 1 : header >> 3);
  }
  const frame = Buffer.from(input.subarray(0, end + (flags & CHECKSUM ? 4 : 0)));
  if (hasWindow) {
    const neededBytes = Math.max(MAX_BLOCK_BYTES, Math.min(limit, blocks * MAX_BLOCK_BYTES));
    frame[WINDOW_AT] = Math.min(frame[WINDOW_AT], (Math.ceil(Math.log2(neededBytes)) - 10) << 3);
  }
  return frame;
}
