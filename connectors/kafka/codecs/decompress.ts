import { gunzip } from "./gzip.js";
import { MAX_BATCH_BYTES } from "./limit.js";
import { unlz4 } from "./lz4.js";
import { unsnappy } from "./snappy.js";
import { unzstd } from "./zstd.js";

type Codec = (input: Buffer, limit: number) => Buffer;

/** In the order of Kafka's compression type ids. */
const CODECS: readonly Codec[] = [(input) => input, gunzip, unsnappy, unlz4, unzstd];

/** Throws OversizedBatch rather than grow past `limit`, and any other error for damaged input. */
export function decompress(type: number, input: Buffer, limit = MAX_BATCH_BYTES): Buffer {
  if (type >= CODECS.length) throw new Error(`compression type ${type} is unknown`);
  return CODECS[type](input, limit);
}
