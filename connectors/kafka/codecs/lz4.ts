import { decompressFrameSync } from "lz4-napi";
import { requireWithin } from "./limit.js";

const MAGIC = 0x184d2204;
const FLAGS = { dictionary: 0x01, contentChecksum: 0x04, contentSize: 0x08, blockChecksums: 0x10 };
const STORED = 0x80000000;
const BEST_RATIO = 255;

/** The decoder takes no limit, so the block headers are read first for the most that they can expand to. */
export function unlz4(input: Buffer, limit: number): Buffer {
  if (input.readUInt32LE(0) !== MAGIC) throw new Error("it is not an LZ4 frame");
  const bytesIf = (flag: number, bytes: number): number => (input[4] & flag ? bytes : 0);
  const blockBytes = 256 * 4 ** ((input[5] >> 4) & 7);
  let at = 7 + bytesIf(FLAGS.contentSize, 8) + bytesIf(FLAGS.dictionary, 4);
  let mostBytes = 0;
  for (let header = input.readUInt32LE(at); header !== 0; header = input.readUInt32LE(at)) {
    const size = header % STORED;
    mostBytes += header >= STORED ? size : Math.min(blockBytes, size * BEST_RATIO);
    at += 4 + size + bytesIf(FLAGS.blockChecksums, 4);
  }
  // Producers fill every block but the last.
  requireWithin(limit + blockBytes, mostBytes);
  const output = decompressFrameSync(input.subarray(0, at + 4 + bytesIf(FLAGS.contentChecksum, 4)));
  requireWithin(limit, output.length);
  return output;
}
