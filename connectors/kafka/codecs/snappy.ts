import { uncompressSync } from "snappy";
import { requireWithin } from "./limit.js";

const XERIAL_MAGIC = Buffer.from("\x82SNAPPY\0", "latin1");
const XERIAL_HEADER_BYTES = 16;

/** Java producers write a series of blocks in xerial framing; librdkafka writes one bare block. */
export function unsnappy(input: Buffer, limit: number): Buffer {
  const blocks = input.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC) ? xerialBlocks(input) : [input];
  const bytes = blocks.reduce((total, block) => total + declaredBytes(block), 0);
  requireWithin(limit, bytes);
  const parts = blocks.map((block) => uncompressSync(block, { asBuffer: true }) as Buffer);
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}

function xerialBlocks(input: Buffer): Buffer[] {
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < input.length;) {
    const end = at + 4 + input.readUInt32BE(at);
    blocks.push(input.subarray(at + 4, end));
    at = end;
  }
  return blocks;
}

/** A block opens with its decompressed size, seven bits to a byte, and the decoder holds it to that. */
function declaredBytes(block: Buffer): number {
  let bytes = 0;
  for (let i = 0; i < 5; i++) {
    const byte = block.readUInt8(i);
    bytes += (byte & 0x7f) * 128 ** i;
    if (byte < 0x80) return bytes;
  }
  throw new Error("the Snappy block has no valid length");
}
