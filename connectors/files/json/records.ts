// From the pieces of a JSON document to one object for each row, numbered from 1 as if each were a line.
import { InputError } from "../../../src/errors.js";
import { LIMITS } from "../../../src/events/limits.js";
import { type Line, lineOf } from "../lines.js";
import { peek } from "../peek.js";
import type { StoredFile } from "../stored-file.js";
import { parseValue } from "./objects.js";
import { JsonSplitter, memberOf, type Piece, splitJson } from "./splitter.js";

type Pieces = AsyncIterable<Piece[]>;

const SCALAR = / ?(?:"[^"\\]*(?:\\.[^"\\]*)*"|[^\s,"[\]{}]+)/g;
const JUDGED_ROWS = 50;
/** Shared out among the columns that are read side by side. */
const READ_AHEAD_BYTES = 128 * 1024;
const LEAST_CHUNK_BYTES = 1024;

const recordOf = (number: number, { bytes, start, end }: Piece): Line =>
  lineOf(number, bytes, 0, bytes.length, end - start);

function piecesIn(file: StoredFile, value: Piece, chunkBytes?: number): AsyncGenerator<Piece[], void> {
  return splitJson(file.chunks(value, chunkBytes), new JsonSplitter({ opensObjects: true, offset: value.start }));
}

/** A list of objects, or of lists. Lists take `names`, or else those in the first of them, or else 0, 1, 2 … */
export async function* listRecords(
  items: Pieces,
  names: readonly string[] | null,
  hasHeader: boolean,
): AsyncGenerator<Line[], void> {
  let seen = 0;
  const { head, all } = await peek(items, (group) => (seen += group.length) >= JUDGED_ROWS);
  const sample = head.flat().slice(0, JUDGED_ROWS);
  if (sample.length === 0) throw new InputError("the JSON has no records in it. Check the export that wrote it.");
  if (!sample.some(({ bytes }) => /[{[]/.test(bytes.toString("latin1", 0, 1)))) {
    throw new InputError("this is a JSON list of bare values. Write a list of objects, one for each row.");
  }
  const rows = sample.map(({ bytes }) => parseValue(bytes.toString()));
  const header = names === null ? headerOf(rows, hasHeader) : null;
  const keys = keysOf(names ?? header ?? (Array.isArray(rows[0]) ? [...rows[0].keys()].map(String) : []));
  let number = header === null ? 0 : -1;
  for await (const group of all) {
    const records = group.map((piece) => named(recordOf(++number, piece), piece, keys));
    yield records.filter((record) => record.number > 0);
  }
}

function headerOf([first, ...rest]: readonly unknown[], isDeclared: boolean): string[] | null {
  if (!Array.isArray(first)) return null;
  if (isDeclared) return first.map(String);
  if (!first.every((cell) => typeof cell === "string")) return null;
  const isNumeric = (cell: unknown): boolean => typeof cell === "number" || /^-?\d+(?:\.\d+)?$/.test(String(cell));
  if (!first.some(isNumeric) && rest.flat().some(isNumeric)) return first;
  throw new InputError(
    "the first list in the JSON could be a row or the names of the columns. " +
      "Give --header-line 1 for names, or write each row as an object.",
  );
}

function keysOf(names: readonly string[]): string[] {
  if (names.length > LIMITS.features) {
    throw new InputError(`it has more than ${LIMITS.features} columns. Leave some out, or check --orient.`);
  }
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice !== undefined) throw new InputError(`two columns are named "${twice}". Rename or remove one of them.`);
  return names.map((name) => `${JSON.stringify(name)}:`);
}

/** A list of another length stays a list, and is rejected as one. */
function named(record: Line, { bytes }: Piece, keys: readonly string[]): Line {
  if (keys.length === 0 || record.fault !== null || !record.text.startsWith("[")) return record;
  const cells = cellsOf(record.text, bytes);
  if (cells.length !== keys.length) return record;
  return { ...record, text: `{${cells.map((cell, index) => keys[index] + cell).join()}}` };
}

/** The text of each item of a list. The usual list has only scalars, and needs no splitter. */
function cellsOf(list: string, bytes: Buffer): string[] {
  const scalars = list.match(SCALAR) ?? [];
  if (`[${scalars.join()}]` === list) return scalars;
  return Array.isArray(parseValue(list)) ? new JsonSplitter().split(bytes).map((cell) => cell.bytes.toString()) : [];
}

/** An object of rows. With `keepsIndex`, each row's key becomes its column "index". */
export async function* keyedRecords(members: Pieces, keepsIndex: boolean): AsyncGenerator<Line[], void> {
  let number = 0;
  for await (const group of members) {
    yield group.map(memberOf).map(({ key, value }) => {
      const record = recordOf(++number, value);
      if (!keepsIndex) return record;
      return { ...record, text: record.text.replace(/^\{(?=\s*")/, () => `{"index":${JSON.stringify(key)},`) };
    });
  }
}

/** An object of columns, each a list or an object of cells. They are read side by side, a little of each at a time. */
export async function* columnRecords(
  file: StoredFile,
  columns: readonly { key: string; value: Piece }[],
  keepsIndex: boolean,
  onProgress: (done: number, total: number) => void,
): AsyncGenerator<Line[], void> {
  const keys = keysOf(columns.map(({ key }) => key));
  const chunkBytes = Math.max(LEAST_CHUNK_BYTES, Math.floor(READ_AHEAD_BYTES / columns.length));
  const cursors = columns.map(({ value }) => ({ pieces: piecesIn(file, value, chunkBytes), cells: [] as Piece[] }));
  const isKeyed = columns[0].value.bytes.toString("latin1", 0, 1) === "{";
  const unlike = (column: number, how: string): InputError =>
    new InputError(`the columns "${columns[0].key}" and "${columns[column].key}" ${how}. Write a list of objects.`);
  const atOnce = Math.ceil(chunkBytes / 16);
  for (let number = 0; ;) {
    for (const { pieces, cells } of cursors) {
      while (cells.length < atOnce) {
        const next = await pieces.next();
        if (next.done) break;
        for (const cell of next.value) cells.push(cell);
      }
    }
    const taken = cursors.map(({ cells }) => cells.splice(0, atOnce));
    const uneven = taken.findIndex((cells) => cells.length !== taken[0].length);
    if (uneven >= 0) throw unlike(uneven, "differ in length");
    if (taken[0].length === 0) return;
    yield taken[0].map((first, row) => {
      const { key: label, value } = isKeyed ? memberOf(first) : { key: null, value: first };
      const lead = first.bytes.toString("utf8", 0, value.start - first.start);
      let fault: Line["fault"] = null;
      const members = taken.map((cells, column) => {
        const cell = recordOf(0, cells[row]);
        fault ??= cell.fault;
        if (cell.text.startsWith(lead)) return keys[column] + cell.text.slice(lead.length);
        const other = memberOf(cells[row]);
        if (other.key !== label) throw unlike(column, "do not have the same rows in the same order");
        return keys[column] + other.value.bytes.toString();
      });
      if (keepsIndex && isKeyed) members.unshift(`"index":${JSON.stringify(label)}`);
      return { number: ++number, text: `{${members.join()}}`, fault };
    });
    const { start, end } = columns[0].value;
    onProgress(taken[0][0].start - start, end - start);
  }
}
