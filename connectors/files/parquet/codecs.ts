import { brotliDecompressSync, gunzipSync } from "node:zlib";
import type { Compressors } from "hyparquet";
import { uncompressSync } from "lz4-napi";
import { unzstd } from "../../kafka/codecs/zstd.js";

const HADOOP_HEADER_BYTES = 8;

/** None grows past the size that the page declares. hyparquet has Snappy itself. */
export const CODECS: Compressors = {
  GZIP: (input, size) => own(gunzipSync(input, { maxOutputLength: Math.max(1, size) })),
  BROTLI: (input, size) => own(brotliDecompressSync(input, { maxOutputLength: Math.max(1, size) })),
  ZSTD: (input, size) => own(unzstd(viewOf(input), size)),
  LZ4_RAW: (input, size) => own(lz4Block(input, size)),
  LZ4: (input, size) => own(hadoopLz4(viewOf(input), size) ?? lz4Block(input, size)),
};

function viewOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Out of Node's shared pool, where reading past a damaged page's end would find other bytes instead of failing. */
function own(bytes: Buffer): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? new Uint8Array(bytes.buffer) : new Uint8Array(bytes);
}

function lz4Block(input: Uint8Array, size: number): Buffer {
  const sized = Buffer.concat([Buffer.alloc(4), input]);
  sized.writeUInt32LE(size);
  return uncompressSync(sized);
}

/** Blocks, each after its two sizes. Null when they do not add up: older writers put one bare block under this name. */
function hadoopLz4(input: Buffer, size: number): Buffer | null {
  const blocks: Buffer[] = [];
  for (let at = 0, left = size; at < input.length;) {
    if (at + HADOOP_HEADER_BYTES > input.length) return null;
    const [unpacked, packed] = [input.readUInt32BE(at), input.readUInt32BE(at + 4)];
    at += HADOOP_HEADER_BYTES + packed;
    if ((left -= unpacked) < 0 || at > input.length) return null;
    blocks.push(lz4Block(input.subarray(at - packed, at), unpacked));
  }
  return Buffer.concat(blocks);
}
