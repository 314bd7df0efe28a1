// Tells a JSON document from JSON lines and from delimited text, by the start of the file.
import { LIMITS } from "../../../src/events/limits.js";
import { BATCH_ROWS } from "../batch-size.js";
import { peek } from "../peek.js";
import { parseObject } from "./objects.js";
import { JsonSplitter } from "./splitter.js";

/** A list, or objects one after another, can be read as they come. One object has to be looked over first. */
export type DocumentKind = "sequence" | "object";

const LF = 0x0a;
const HEAD_BYTES = 2 * LIMITS.eventBytes;
/** Unlike the headings "[id],[name]". */
const JSON_LIST = /^\[\s*(?:$|\]\s*$|[{[]|["\d-].*[\],]\s*$)/;

const REMARKS = /^(?:(?:\/\/|\/\*|#\s|```).*[\r\n]\s*){1,100}/;

export async function sniffDocument(
  text: AsyncIterable<Buffer>,
): Promise<{ kind: DocumentKind | null; start: Buffer; all: AsyncIterable<Buffer> }> {
  let [length, lines] = [0, 0];
  const { head, all } = await peek(text, (chunk) => {
    let at = -1;
    while (lines < BATCH_ROWS && (at = chunk.indexOf(LF, at + 1)) >= 0) lines++;
    length += lines === BATCH_ROWS ? at : chunk.length;
    return lines === BATCH_ROWS || length >= HEAD_BYTES;
  });
  const start = Buffer.concat(head, Math.min(length, HEAD_BYTES));
  return { kind: kindOf(start, length >= HEAD_BYTES), start, all };
}

function kindOf(start: Buffer, hasMore: boolean): DocumentKind | null {
  const text = start.toString().trim().replace(REMARKS, "");
  if (!/^[{[]/.test(text)) return null;
  const lines = text.split(/[\r\n]/).filter((line) => !/^\s*(?:$|```|\/\/)/.test(line));
  const first = lines[0].trim();
  if (lines.length > 1 && parseObject(first) !== null) return null;
  // Going by the majority lets a log begin with a torn line.
  const objects = lines.slice(1).filter((line) => parseObject(line) !== null).length;
  if (objects * 2 >= lines.length && !/^[{[]$/.test(first)) return null;
  if (first.startsWith("[")) return JSON_LIST.test(first) ? "sequence" : null;
  if (!/^\{\s*(?:["'}]|$)/.test(first) && !hasMore) return null;
  return new JsonSplitter().split(start).length > 1 ? "sequence" : "object";
}
