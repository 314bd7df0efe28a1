// Cuts JSON into the items of a list, or the members of an object, without parsing them. Streaming parsers refuse
// Python's NaN, round long ids and stop at the first bad record; here each item goes on as text, as a line would.
import { InputError } from "../../../src/errors.js";
import { LIMITS } from "../../../src/events/limits.js";
import type { ByteRange } from "../stored-file.js";

const [LF, CR, SPACE, QUOTE, COMMA, BACKSLASH] = [0x0a, 0x0d, 0x20, 0x22, 0x2c, 0x5c];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];
/** What begins a line of comment or a Markdown fence: "#", "/" and "`". */
const REMARKS = [0x23, 0x2f, 0x60];
const MEND = "Mend it, or export the file again.";

/** An item, or a member with its key. */
export interface Piece extends ByteRange {
  /** Only the beginning, when it is longer than the splitter keeps. */
  readonly bytes: Buffer;
  /** Between its own items, if it is a list or an object. */
  readonly commas: number;
}

export interface SplitOptions {
  /** Whether an outermost object is cut into members. Otherwise it is one piece, and more may follow it. */
  readonly opensObjects?: boolean;
  readonly keptBytes?: number;
  /** Of the first byte, in the file. */
  readonly offset?: number;
}

export class JsonSplitter {
  /** How many outermost lists and objects it has cut open. */
  opened = 0;
  private readonly opensObjects: boolean;
  private readonly keptBytes: number;
  private offset: number;
  private line = 1;
  /** The bracket that ends the list or object being cut; 0 outside any. */
  private closer = 0;
  private depth = 0;
  private inString = false;
  private isEscaped = false;
  private inRemark = false;
  private piece: { start: number; line: number; commas: number; held: Buffer[] } | null = null;

  constructor({ opensObjects = false, keptBytes = LIMITS.eventBytes, offset = 0 }: SplitOptions = {}) {
    this.opensObjects = opensObjects;
    this.keptBytes = keptBytes;
    this.offset = offset;
  }

  /** @throws InputError where the brackets and quotes no longer show where a piece ends. */
  split(chunk: Buffer): Piece[] {
    const pieces: Piece[] = [];
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (this.inString) {
        if (this.isEscaped) this.isEscaped = false;
        else if (byte === QUOTE) this.inString = false;
        else if (byte === BACKSLASH) this.isEscaped = true;
        else if (byte === LF) throw new InputError(`at line ${this.line}: a quote in the JSON is not closed. ${MEND}`);
      } else if (byte <= SPACE) {
        if (byte === LF) this.line++;
        if (byte === LF || byte === CR) this.inRemark = false;
      } else if (this.depth > 0) {
        if (byte === QUOTE) this.inString = true;
        else if (byte === COMMA) this.piece!.commas += this.depth === 1 ? 1 : 0;
        else if (byte === OPEN_LIST || byte === OPEN_OBJECT) this.depth++;
        else if ((byte === CLOSE_LIST || byte === CLOSE_OBJECT) && --this.depth === 0) {
          pieces.push(this.finish(chunk, at + 1));
        }
      } else if (this.inRemark || (this.piece === null && REMARKS.includes(byte))) this.inRemark = true;
      else if (this.closer === 0 && (byte !== OPEN_OBJECT || this.opensObjects)) this.open(byte);
      else if (byte === COMMA || byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
        if (this.piece !== null) pieces.push(this.finish(chunk, at));
        if (byte === this.closer) this.closer = 0;
        else if (byte !== COMMA)
          throw new InputError(`at line ${this.line}: the JSON's brackets do not match. ${MEND}`);
      } else {
        this.piece ??= { start: this.offset + at, line: this.line, commas: 0, held: [] };
        if (byte === QUOTE) this.inString = true;
        else if (byte === OPEN_LIST || byte === OPEN_OBJECT) this.depth = 1;
      }
    }
    if (this.piece !== null) this.hold(chunk, chunk.length);
    this.offset += chunk.length;
    return pieces;
  }

  /** @throws InputError when the text stopped inside a value. */
  end(): void {
    if (this.piece === null && this.closer === 0) return;
    throw new InputError(
      `at line ${this.piece?.line ?? this.line}: the JSON is cut short, or a bracket opened here is never closed. ${MEND}`,
    );
  }

  private open(byte: number): void {
    if (byte === COMMA || BYTE_ORDER_MARK.includes(byte)) return;
    if (byte !== OPEN_LIST && byte !== OPEN_OBJECT) {
      throw new InputError(`at line ${this.line}: there is text outside the JSON's brackets. ${MEND}`);
    }
    this.closer = byte === OPEN_LIST ? CLOSE_LIST : CLOSE_OBJECT;
    this.opened++;
  }

  private hold(chunk: Buffer, end: number): void {
    const { start, held } = this.piece!;
    const from = start - this.offset;
    const to = Math.min(end, from + this.keptBytes);
    if (to > 0) held.push(chunk.subarray(Math.max(0, from), to));
  }

  private finish(chunk: Buffer, end: number): Piece {
    this.hold(chunk, end);
    const { start, commas, held } = this.piece!;
    this.piece = null;
    return { start, end: this.offset + end, commas, bytes: held.length === 1 ? held[0] : Buffer.concat(held) };
  }
}

/** Pieces come in groups: a promise for each would cost more than it. */
export async function* splitJson(
  bytes: AsyncIterable<Buffer>,
  splitter = new JsonSplitter(),
): AsyncGenerator<Piece[], void> {
  for await (const chunk of bytes) {
    const pieces = splitter.split(chunk);
    if (pieces.length > 0) yield pieces;
  }
  splitter.end();
}

const KEY = /^("[^"\\]*(?:\\.[^"\\]*)*")\s*:\s*/;
const LONGEST_KEY_BYTES = 2048;

/** A member's key, and its value as a piece. */
export function memberOf(piece: Piece): { key: string; value: Piece } {
  // Latin-1 keeps one character for each byte.
  const match = KEY.exec(piece.bytes.toString("latin1", 0, LONGEST_KEY_BYTES));
  try {
    const key = JSON.parse(piece.bytes.toString("utf8", 0, match![1].length)) as string;
    const skipped = match![0].length;
    return { key, value: { ...piece, start: piece.start + skipped, bytes: piece.bytes.subarray(skipped) } };
  } catch {
    throw new InputError(`byte ${piece.start}: this is not valid JSON, which needs a key in double quotes. ${MEND}`);
  }
}
