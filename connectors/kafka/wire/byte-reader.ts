/** Reads Kafka's big-endian and variable-length fields in turn, and throws at the end of the buffer. */
export class ByteReader {
  at = 0;

  constructor(private readonly buffer: Buffer) {}

  int16(): number {
    return this.buffer.readInt16BE(this.skip(2));
  }

  int32(): number {
    return this.buffer.readInt32BE(this.skip(4));
  }

  int64(): bigint {
    return this.buffer.readBigInt64BE(this.skip(8));
  }

  /** A zigzag varint, exact up to 2^52. */
  varint(): number {
    let byte = this.buffer[this.skip(1)];
    const negative = (byte & 1) === 1;
    let magnitude = (byte & 0x7f) >> 1;
    for (let scale = 64; byte >= 0x80; scale *= 128) {
      byte = this.buffer[this.skip(1)];
      magnitude += (byte & 0x7f) * scale;
    }
    return negative ? -magnitude - 1 : magnitude;
  }

  unsignedVarint(): number {
    let value = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 128) {
      byte = this.buffer[this.skip(1)];
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  /** A view, not a copy. */
  bytes(length: number): Buffer {
    return this.buffer.subarray(this.skip(length), this.at);
  }

  /** A null array reads as an empty one. */
  array<T>(readItem: () => T): T[] {
    const items: T[] = [];
    for (let left = this.int32(); left > 0; left--) items.push(readItem());
    return items;
  }

  /** Moves past `length` bytes and returns where they began. */
  skip(length: number): number {
    const start = this.at;
    if (!(length >= 0 && start + length <= this.buffer.length)) throw new Error("a length in it is out of bounds");
    this.at = start + length;
    return start;
  }
}
