// From UTF-8 bytes to numbered lines. LF, CRLF and CR all end a line, and no line is held past the size limit.
import { isUtf8 } from "node:buffer";
import { InputError } from "../../src/errors.js";
import type { Rejection, RejectionReason } from "../../src/events/decoded.js";
import { LIMITS } from "../../src/events/limits.js";
import { UNDECODABLE } from "./encoding.js";

const LF = 0x0a;
const CR = 0x0d;
const BYTE_ORDER_MARK = 0xfeff;
const PAYLOAD_LENGTH = 1024;

/** A line of text, or a record of a JSON document or a Parquet file. */
export interface Line {
  /** Counted from 1. */
  readonly number: number;
  /** Only the beginning, when the line is oversized. */
  readonly text: string;
  readonly fault: "oversized" | "undecodable" | null;
  /** About the length of `text`, where that is costly to make. */
  readonly size?: number;
}

export function sizeOf(line: Line): number {
  return line.size ?? line.text.length;
}

export function isBlank(line: Line): boolean {
  return line.fault === null && line.text.trim() === "";
}

export function rejectLine(line: Line, reason: RejectionReason, detail: string): Rejection {
  return { reason, detail, position: line.number, payload: line.text.slice(0, PAYLOAD_LENGTH) };
}

export function rejectFaultyLine(line: Line): Rejection {
  return line.fault === "oversized"
    ? rejectLine(line, "oversized", `The line is longer than ${LIMITS.eventBytes} bytes. Write one event per line.`)
    : rejectLine(line, "malformed", `The line cannot be read: ${UNDECODABLE}`);
}

/** A wrong code page spoils every row of a table with an accent, and leaving those out would bias the rest. */
export function requireDecodable(lines: readonly Line[]): void {
  const line = lines.find(({ fault }) => fault === "undecodable");
  if (line === undefined) return;
  const word = /[\p{L}\d]{0,20}\ufffd[\p{L}\d\ufffd]{0,20}/u.exec(line.text)?.[0];
  throw new InputError(`line ${line.number}: "${word}" cannot be read: ${UNDECODABLE}`);
}

/** Begins at the first line that is not blank. Lines come in groups: a promise for each would cost more than it. */
export async function* readLines(bytes: AsyncIterable<Buffer>): AsyncGenerator<Line[]> {
  const splitter = new LineSplitter();
  let hasBegun = false;
  const counts = (line: Line): boolean => (hasBegun ||= !isBlank(line));
  for await (const chunk of bytes) {
    const lines = chunk.length > 0 ? splitter.split(chunk).filter(counts) : [];
    if (lines.length > 0) yield lines;
  }
  yield splitter.end().filter(counts);
}

class LineSplitter {
  private count = 0;
  private unfinished: Buffer[] = [];
  private unfinishedBytes = 0;
  private endedWithCr = false;

  split(chunk: Buffer): Line[] {
    const find = (byte: number, from: number): number => {
      const at = chunk.indexOf(byte, from);
      return at < 0 ? chunk.length : at;
    };
    const lines: Line[] = [];
    let start = this.endedWithCr && chunk[0] === LF ? 1 : 0;
    let [nextLf, nextCr] = [-1, -1];
    for (;;) {
      if (nextLf < start) nextLf = find(LF, start);
      if (nextCr < start) nextCr = find(CR, start);
      const end = Math.min(nextLf, nextCr);
      if (end === chunk.length) break;
      if (this.unfinishedBytes === 0) lines.push(this.line(chunk, start, end, end - start));
      else {
        this.hold(chunk.subarray(start, end));
        lines.push(...this.end());
      }
      start = end + (chunk[end] === CR && chunk[end + 1] === LF ? 2 : 1);
    }
    if (start < chunk.length) this.hold(chunk.subarray(start));
    this.endedWithCr = chunk[chunk.length - 1] === CR;
    return lines;
  }

  /** Finishes the line under way, if any. */
  end(): Line[] {
    if (this.unfinishedBytes === 0) return [];
    const bytes = Buffer.concat(this.unfinished);
    const line = this.line(bytes, 0, bytes.length, this.unfinishedBytes);
    this.unfinished = [];
    this.unfinishedBytes = 0;
    return [line];
  }

  private hold(piece: Buffer): void {
    if (this.unfinishedBytes <= LIMITS.eventBytes) this.unfinished.push(piece);
    this.unfinishedBytes += piece.length;
  }

  private line(bytes: Buffer, start: number, end: number, fullLength: number): Line {
    return lineOf(++this.count, bytes, start, end, fullLength);
  }
}

/** `fullLength` is more than `end - start` when only the beginning was kept. */
export function lineOf(number: number, bytes: Buffer, start: number, end: number, fullLength: number): Line {
  if (fullLength > LIMITS.eventBytes) {
    return { number, text: bytes.toString("utf8", start, start + PAYLOAD_LENGTH), fault: "oversized" };
  }
  const text = bytes.toString("utf8", start, end);
  const fault = text.includes("\ufffd") && !isUtf8(bytes.subarray(start, end)) ? "undecodable" : null;
  // Files joined end to end carry a mark on later lines too.
  return { number, text: text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text, fault };
}
