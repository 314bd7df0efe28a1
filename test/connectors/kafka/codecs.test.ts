import { gzipSync } from "node:zlib";
import { compressFrameSync } from "lz4-napi";
import { compressSync } from "snappy";
import { describe, expect, test } from "vitest";
import { decompress } from "../../../connectors/kafka/codecs/decompress.js";
import { OversizedBatch } from "../../../connectors/kafka/codecs/limit.js";

const plain = Buffer.alloc(300_000, "x");

/** Three run-length blocks of 100,000 bytes, in a frame that asks for the given window. */
function zstdRuns(windowLog) {
  const block = (last) => {
    const bytes = Buffer.alloc(4, "x");
    bytes.writeUIntLE((100_000 << 3) | 2 | last, 0, 3);
    return bytes;
  };
  return Buffer.concat([Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, (windowLog - 10) << 3]), ...[0, 0, 1].map(block)]);
}

describe.each([
  ["gzip", 1, gzipSync(plain)],
  ["Snappy without framing", 2, compressSync(plain)],
  ["LZ4", 3, compressFrameSync(plain)],
  ["LZ4 with checksums", 3, compressFrameSync(plain, { contentChecksum: true, blockChecksums: true })],
  ["ZSTD", 4, zstdRuns(21)],
  ["ZSTD asking for a terabyte of window", 4, zstdRuns(40)],
])("%s", (_, type, packed) => {
  test("is read up to the limit and not a byte beyond", () => {
    expect(decompress(type, packed, plain.length).equals(plain)).toBe(true);
    expect(() => decompress(type, packed, plain.length - 1)).toThrow(OversizedBatch);
  });

  test("is refused when cut short", () => {
    expect(() => decompress(type, packed.subarray(0, packed.length >> 1))).toThrow();
  });
});

test("ZSTD frames that follow each other are joined, under one limit", () => {
  const twice = Buffer.concat([zstdRuns(21), zstdRuns(21)]);
  expect(decompress(4, twice)).toHaveLength(600_000);
  expect(() => decompress(4, twice, 400_000)).toThrow(OversizedBatch);
});

test("an unknown compression type is named", () => {
  expect(() => decompress(5, plain)).toThrow("compression type 5 is unknown");
});
