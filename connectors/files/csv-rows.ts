// From lines to rows of cells, by RFC 4180. It works on lines so that a stray quote costs one row: a streaming
// CSV parser cannot go back to the line after the quote once it has read on in search of the closing one.
import type { Rejection } from "../../src/events/decoded.js";
import { LIMITS } from "../../src/events/limits.js";
import { type Line, rejectFaultyLine, rejectLine } from "./lines.js";
import { isNumberLike } from "./numbers.js";
import type { Row } from "./table.js";

const QUOTE = 0x22;
const SPACE = 0x20;
const MOST_LINES_IN_ROW = 1000;
const STRAY_QUOTE = 'A quoted cell is not closed properly. Close it, and write a quote inside it twice ("").';

export interface SplitRows {
  readonly rows: (Row<string> | Rejection)[];
  /** Lines of a row that is not finished yet. Pass them again in front of the next ones. */
  readonly rest: Line[];
}

/** Rows with no values are left out. `width` is the expected number of cells, once known. */
export function splitRows(lines: readonly Line[], delimiter: string, isLast: boolean, width?: number): SplitRows {
  const rows: (Row<string> | Rejection)[] = [];
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index];
    if (line.fault !== null) {
      rows.push(rejectFaultyLine(line));
      continue;
    }
    const row = rowAt(lines, index, delimiter, width);
    if (row === "unfinished" && !isLast) return { rows, rest: lines.slice(index) };
    if (typeof row === "string") rows.push(rejectLine(line, "malformed", STRAY_QUOTE));
    else {
      if (row.cells.some((cell) => cell.trim() !== "")) rows.push(row);
      index += row.lineCount - 1;
    }
  }
  return { rows, rest: [] };
}

function rowAt(
  lines: readonly Line[],
  first: number,
  delimiter: string,
  width: number | undefined,
): (Row<string> & { lineCount: number }) | "stray" | "unfinished" {
  const cells: string[] = [];
  let state = scanLine(lines[first].text, delimiter, cells, false);
  if (state === "closed") return { line: lines[first], cells, lineCount: 1 };
  const texts = [lines[first].text];
  let length = texts[0].length;
  while (state === "open") {
    if (texts.length >= MOST_LINES_IN_ROW || length > LIMITS.eventBytes) return "stray";
    if (width !== undefined && cells.length > width) return "stray";
    const next = lines.at(first + texts.length);
    if (next === undefined) return "unfinished";
    if (next.fault !== null) return "stray";
    texts.push(next.text);
    length += next.text.length;
    state = scanLine(next.text, delimiter, cells, true);
  }
  if (state === "stray" || (width !== undefined && cells.length !== width)) return "stray";
  if (areWholeRows(texts, delimiter, cells.length)) return "stray";
  return { line: { ...lines[first], text: texts.join("\n") }, cells, lineCount: texts.length };
}

/** Appends the line's cells. When `isOpen`, the line continues the last of `cells`. */
function scanLine(text: string, delimiter: string, cells: string[], isOpen: boolean): "closed" | "open" | "stray" {
  let quoted = isOpen ? `${cells.pop()}\n` : null;
  for (let at = 0; ; at++, quoted = null) {
    if (quoted === null) {
      const start = skipSpaces(text, at, delimiter);
      if (text.charCodeAt(start) !== QUOTE) {
        const end = text.indexOf(delimiter, at);
        cells.push(end < 0 ? text.slice(at) : text.slice(at, end));
        if (end < 0) return "closed";
        at = end;
        continue;
      }
      quoted = "";
      at = start + 1;
    }
    let quote = text.indexOf('"', at);
    for (; quote >= 0 && text[quote + 1] === '"'; quote = text.indexOf('"', at)) {
      quoted += text.slice(at, quote + 1);
      at = quote + 2;
    }
    cells.push(quoted + text.slice(at, quote < 0 ? undefined : quote));
    if (quote < 0) return "open";
    at = skipSpaces(text, quote + 1, delimiter);
    if (at === text.length) return "closed";
    if (text[at] !== delimiter) return "stray";
  }
}

function skipSpaces(text: string, from: number, delimiter: string): number {
  while (text.charCodeAt(from) === SPACE && delimiter !== " ") from++;
  return from;
}

/** Two stray quotes in one column make a valid cell of all the rows between them. Those still look like rows. */
function areWholeRows(texts: readonly string[], delimiter: string, width: number): boolean {
  const lines = texts.filter((text) => text.trim() !== "").map((text) => text.split(delimiter));
  const isUsual = (holds: (cells: string[]) => boolean): boolean => lines.filter(holds).length > lines.length * 0.75;
  if (width === 1 || !isUsual((cells) => cells.length === width)) return false;
  // Prose can have the right number of commas for a few lines, but not with numbers that line up.
  return lines.length > 3 || lines[0].some((_, column) => isUsual((cells) => isNumberLike(cells[column] ?? "")));
}
