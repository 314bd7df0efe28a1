import { ByteReader } from "./byte-reader.js";

/** The newest Fetch that kafkajs sends. Brokers have it from Kafka 2.3, and serve ZSTD from version 10. */
export const FETCH_VERSION = 11;
export const OFFSET_OUT_OF_RANGE = 1;

export interface AbortedTransaction {
  readonly producerId: bigint;
  readonly firstOffset: number;
}

export interface FetchedPartition {
  readonly partition: number;
  readonly errorCode: number;
  /** The offset after the last replicated record. */
  readonly highWatermark: number;
  readonly aborted: readonly AbortedTransaction[];
  /** Record batches as stored, of which the last may be cut short. */
  readonly records: Buffer;
}

export interface FetchResponse {
  readonly throttleMs: number;
  readonly topics: readonly { readonly topic: string; readonly partitions: readonly FetchedPartition[] }[];
}

export function readFetchResponse(payload: Buffer): FetchResponse {
  const reader = new ByteReader(payload);
  const throttleMs = reader.int32();
  reader.skip(2 + 4); // The error code and id of a fetch session, which kafkajs never opens.
  const topics = reader.array(() => ({
    topic: reader.bytes(reader.int16()).toString(),
    partitions: reader.array(() => readPartition(reader)),
  }));
  return { throttleMs, topics };
}

function readPartition(reader: ByteReader): FetchedPartition {
  const partition = reader.int32();
  const errorCode = reader.int16();
  const highWatermark = Number(reader.int64());
  reader.skip(8 + 8); // The last stable offset and the log's start.
  const aborted = reader.array(() => ({ producerId: reader.int64(), firstOffset: Number(reader.int64()) }));
  reader.skip(4); // The preferred replica: reads always go to the leader.
  return { partition, errorCode, highWatermark, aborted, records: reader.bytes(Math.max(0, reader.int32())) };
}
