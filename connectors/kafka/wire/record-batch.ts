import type { Message, MessageHeaders } from "../../../src/pipeline/source.js";
import { decompress } from "../codecs/decompress.js";
import { ByteReader } from "./byte-reader.js";

/** Where the fields of a batch's header begin. */
const AT = {
  length: 8,
  afterLength: 12,
  format: 16,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  count: 57,
  records: 61,
};
const ATTRIBUTES = { compression: 0x07, appendTime: 0x08, transactional: 0x10, control: 0x20 };
const FORMAT = 2;

/** What a producer wrote in one go. The header can be read even when the records cannot. */
export class RecordBatch {
  readonly firstOffset: number;
  readonly nextOffset: number;
  /** Compaction can leave fewer records than offsets, or none. */
  readonly count: number = 1;
  private readonly attributes: number = 0;
  private readonly hasHeader: boolean;

  constructor(private readonly bytes: Buffer) {
    this.firstOffset = Number(bytes.readBigInt64BE(0));
    this.nextOffset = this.firstOffset + 1;
    this.hasHeader = bytes.length >= AT.records && bytes[AT.format] === FORMAT;
    if (!this.hasHeader) return;
    this.nextOffset += bytes.readInt32BE(AT.lastOffsetDelta);
    this.count = bytes.readInt32BE(AT.count);
    this.attributes = bytes.readInt16BE(AT.attributes);
  }

  /** The producer whose transaction this is part of. */
  get transactionOwner(): bigint | undefined {
    return this.attributes & ATTRIBUTES.transactional ? this.bytes.readBigInt64BE(AT.producerId) : undefined;
  }

  /** A broker's marker for the end of a transaction. */
  get isControl(): boolean {
    return (this.attributes & ATTRIBUTES.control) !== 0;
  }

  /** The messages from offset `from` on, as views of the fetched or decompressed bytes. */
  messages(from: number): Message[] {
    if (!this.hasHeader) throw new Error("it is not in the record format of Kafka 0.11 and later");
    if (this.count === 0) return [];
    const reader = new ByteReader(
      decompress(this.attributes & ATTRIBUTES.compression, this.bytes.subarray(AT.records)),
    );
    const stampedByBroker = (this.attributes & ATTRIBUTES.appendTime) !== 0;
    const baseTime = Number(this.bytes.readBigInt64BE(stampedByBroker ? AT.maxTimestamp : AT.firstTimestamp));
    const messages: Message[] = [];
    for (let i = 0; i < this.count; i++) {
      const length = reader.varint();
      const end = reader.skip(1) + length; // Past the record's attributes, which are unused.
      const timeDelta = reader.varint();
      const offset = this.firstOffset + reader.varint();
      const keyBytes = reader.varint();
      const key = keyBytes > 0 ? reader.bytes(keyBytes) : undefined;
      const valueBytes = reader.varint();
      const value = valueBytes < 0 ? null : reader.bytes(valueBytes);
      const headers = readHeaders(reader);
      reader.skip(end - reader.at);
      const time = stampedByBroker ? baseTime : baseTime + timeDelta;
      if (offset >= from) messages.push({ value, key, headers, offset, timestamp: time < 0 ? undefined : time });
    }
    return messages;
  }
}

/** Of a repeated name the last counts, as in Kafka's own clients. */
function readHeaders(reader: ByteReader): MessageHeaders | undefined {
  let left = reader.varint();
  if (left <= 0) return undefined;
  const headers = Object.create(null) as Record<string, Buffer>;
  for (; left > 0; left--) {
    const name = reader.bytes(reader.varint()).toString().toLowerCase();
    const valueBytes = reader.varint();
    if (valueBytes >= 0) headers[name] = reader.bytes(valueBytes);
  }
  return headers;
}

/** The whole batches in `records`. One that the fetch size cut short comes again with the next fetch. */
export function* recordBatches(records: Buffer): Generator<RecordBatch> {
  for (let at = 0; at + AT.afterLength <= records.length;) {
    const end = at + AT.afterLength + records.readUInt32BE(at + AT.length);
    if (end > records.length) return;
    yield new RecordBatch(records.subarray(at, end));
    at = end;
  }
}
