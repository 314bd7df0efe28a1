// Walks Protobuf fields in a file without loading it, so that a large model never holds up the event loop.
import type { FileHandle } from "node:fs/promises";

/** `start` and `end` bound the field's value. */
export interface Field {
  readonly number: number;
  readonly isDelimited: boolean;
  readonly start: number;
  readonly end: number;
}

export class Malformed extends Error {}

const BLOCK_BYTES = 65_536;
/** A tag and a length or value, each a varint of up to ten bytes. */
const HEAD_BYTES = 20;
const [VARINT, FIXED_64, DELIMITED, FIXED_32] = [0, 1, 2, 5];

export class WireReader {
  private block = Buffer.alloc(0);
  private blockStart = 0;

  constructor(private readonly file: FileHandle) {}

  /** @throws Malformed when the bytes from `start` to `end` are not whole fields. */
  async *fields({ start, end }: Pick<Field, "start" | "end">): AsyncGenerator<Field> {
    for (let at = start; at < end;) {
      const head = await this.bytes(at, Math.min(end, at + HEAD_BYTES));
      const [tag, tagEnd] = varint(head, 0);
      const type = tag % 8;
      const [value, valueEnd] = type === VARINT || type === DELIMITED ? varint(head, tagEnd) : [0, tagEnd];
      const from = at + (type === DELIMITED ? valueEnd : tagEnd);
      const length = { [VARINT]: valueEnd - tagEnd, [FIXED_64]: 8, [DELIMITED]: value, [FIXED_32]: 4 }[type];
      if (tag < 8 || length === undefined || from + length > end) throw new Malformed();
      at = from + length;
      yield { number: Math.floor(tag / 8), isDelimited: type === DELIMITED, start: from, end: at };
    }
  }

  /** For short values only. */
  async bytes(start: number, end: number): Promise<Buffer> {
    if (end - start > BLOCK_BYTES) throw new Malformed();
    if (start < this.blockStart || end > this.blockStart + this.block.length) {
      const { buffer, bytesRead } = await this.file.read(Buffer.allocUnsafe(BLOCK_BYTES), 0, BLOCK_BYTES, start);
      [this.block, this.blockStart] = [buffer.subarray(0, bytesRead), start];
    }
    return this.block.subarray(start - this.blockStart, end - this.blockStart);
  }
}

/** The value, and the index after it. */
function varint(bytes: Buffer, start: number): [number, number] {
  let value = 0;
  for (let at = start; at < bytes.length; at++) {
    value += (bytes[at] & 0x7f) * 2 ** (7 * (at - start));
    if (bytes[at] < 0x80) return [value, at + 1];
  }
  throw new Malformed();
}
