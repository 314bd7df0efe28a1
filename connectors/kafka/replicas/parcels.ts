// Values of any size as Kafka records: versioned CBOR, compressed, and cut into parts that every broker accepts.
import { randomBytes } from "node:crypto";
import { compressSync, uncompressSync } from "snappy";
import { decode, encode } from "../../sqlite/codec.js";

/** Brokers take 1 MB a batch by default. */
export const PART_BYTES = 900_000;
/** A part begins with its parcel's random id, its own index, and the number of parts. */
const AT = { index: 8, count: 12, body: 16 };
/** A sender that dies leaves a parcel unfinished for ever. */
const MOST_UNFINISHED = 32;

export function pack(value: unknown): Buffer[] {
  const bytes = compressSync(encode(value));
  const id = randomBytes(AT.index);
  const count = Math.ceil(bytes.length / PART_BYTES);
  return Array.from({ length: count }, (_, index) => {
    const part = Buffer.concat([id, Buffer.alloc(8), bytes.subarray(index * PART_BYTES, (index + 1) * PART_BYTES)]);
    part.writeUInt32BE(index, AT.index);
    part.writeUInt32BE(count, AT.count);
    return part;
  });
}

/** Puts parcels together again, though several senders' parts may be mixed. One that lacks a part is dropped. */
export class Unpacker<Value> {
  private readonly unfinished = new Map<string, Buffer[]>();

  /** The value and its number of parts, once `part` is its last. */
  add(part: Buffer): { value: Value; parts: number } | undefined {
    if (part.length < AT.body) return undefined;
    const id = part.toString("hex", 0, AT.index);
    const [index, count] = [part.readUInt32BE(AT.index), part.readUInt32BE(AT.count)];
    const bodies = this.unfinished.get(id) ?? [];
    // An earlier index is a producer's retry.
    if (index !== bodies.length) return undefined;
    bodies.push(part.subarray(AT.body));
    if (bodies.length < count) {
      this.unfinished.set(id, bodies);
      if (this.unfinished.size > MOST_UNFINISHED) this.unfinished.delete([...this.unfinished.keys()][0]);
      return undefined;
    }
    this.unfinished.delete(id);
    return { value: decode(uncompressSync(Buffer.concat(bodies), { asBuffer: true }) as Buffer), parts: count };
  }
}

/** Records in groups that each fit one request. */
export function* inRequests<Record extends { key?: string; value: Buffer | null }>(
  records: Iterable<Record>,
): Generator<Record[]> {
  const OVERHEAD_BYTES = 32;
  let request: Record[] = [];
  let bytes = 0;
  for (const record of records) {
    const size = (record.value?.length ?? 0) + Buffer.byteLength(record.key ?? "") + OVERHEAD_BYTES;
    if (bytes + size > PART_BYTES && request.length > 0) {
      yield request;
      [request, bytes] = [[], 0];
    }
    request.push(record);
    bytes += size;
  }
  if (request.length > 0) yield request;
}
