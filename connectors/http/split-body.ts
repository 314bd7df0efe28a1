// Cuts a request into messages without parsing them, so that one bad event cannot spoil the others.
import { parseMessage, Refusal } from "../../src/events/parse-json.js";

const [NEWLINE, QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('\n"\\,[]{}');
const BYTE_ORDER_MARK = Buffer.from("\uFEFF");
const isSpace = (byte: number): boolean => byte === 0x20 || byte === 0x09 || byte === 0x0a || byte === 0x0d;

/** JSON lines, one object on any number of lines, or an array. It stops once it has more than `most`. */
export function splitBody(body: Buffer, most: number): Buffer[] {
  const content = trim(body.subarray(body.subarray(0, 3).equals(BYTE_ORDER_MARK) ? 3 : 0));
  const items = content[0] === OPEN_LIST ? splitArray(content, most) : null;
  if (items !== null) return items;
  const lines = splitLines(content, most);
  const isOneObject =
    lines.length > 1 && parseMessage(lines[0]) instanceof Refusal && !(parseMessage(content) instanceof Refusal);
  return isOneObject ? [content] : lines;
}

function trim(bytes: Buffer): Buffer {
  let [start, end] = [0, bytes.length];
  while (start < end && isSpace(bytes[start])) start++;
  while (end > start && isSpace(bytes[end - 1])) end--;
  return bytes.subarray(start, end);
}

function splitLines(content: Buffer, most: number): Buffer[] {
  const lines: Buffer[] = [];
  for (let start = 0; lines.length <= most;) {
    while (isSpace(content[start])) start++;
    if (start >= content.length) break;
    const found = content.indexOf(NEWLINE, start);
    const end = found < 0 ? content.length : found;
    lines.push(trim(content.subarray(start, end)));
    start = end;
  }
  return lines;
}

/** Null unless the brackets make one array that ends where the content does. */
function splitArray(content: Buffer, most: number): Buffer[] | null {
  const items: Buffer[] = [];
  let [depth, start, inString] = [0, 1, false];
  for (let at = 0; at < content.length && items.length <= most; at++) {
    const byte = content[at];
    if (inString && byte === BACKSLASH) at++;
    else if (byte === QUOTE) inString = !inString;
    else if (inString) continue;
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
    else if ((byte === COMMA && depth === 1) || ((byte === CLOSE_LIST || byte === CLOSE_OBJECT) && --depth === 0)) {
      const item = trim(content.subarray(start, at));
      if (item.length > 0) items.push(item);
      start = at + 1;
      if (depth === 0) return start === content.length ? items : null;
    }
  }
  return items.length > most ? items : null;
}
