import { InputError } from "../../../src/errors.js";
import type { Rejection } from "../../../src/events/decoded.js";
import { LIMITS } from "../../../src/events/limits.js";
import { type ColumnSettings, namedColumns } from "../columns.js";
import { isBlank, type Line, rejectFaultyLine, rejectLine, requireDecodable } from "../lines.js";
import { columnName, foldName, isRow, isWithin, type RawCell, type Row, type Table, tidy } from "../table.js";
import { type JsonObject, keysInOrder, parseObject } from "./objects.js";

const NOT_AN_OBJECT = "The row is not one JSON object, or a list with a value for each column. Mend it.";
const TOO_MANY = `A table may have ${LIMITS.features} keys, each of up to ${LIMITS.nameLength} characters and nested up to ${LIMITS.nesting} deep. Leave some out with --ignore.`;

/** JSON objects as a table. Its columns are the keys in the order first seen, nested ones named by their paths. */
export function jsonTable(
  sample: readonly Line[],
  lines: AsyncIterable<Line[]>,
  settings: ColumnSettings,
  index: readonly string[] = [],
): Table {
  const reader = new ObjectRows(settings);
  async function* rows(): AsyncGenerator<(Row | Rejection)[]> {
    for await (const group of lines) yield reader.read(group);
  }
  const entries = reader.read(sample);
  const [first] = entries;
  if (!isRow(first) && !entries.some(isRow)) throw new InputError(`line ${first.position}: ${first.detail}`);
  const read = entries.filter(isRow);
  for (const [column, name] of reader.names.entries()) {
    // A null in the place of an object is no column of its own.
    const isGap = reader.parents.has(name ?? "") && read.every(({ cells }) => (cells[column] ?? null) === null);
    if (isGap || index.includes(name ?? "")) reader.names[column] = null;
  }
  return { names: reader.names, delimiter: null, sample: read, rows: rows() };
}

class ObjectRows {
  readonly names: (string | null)[] = [];
  /** Paths that have held a list or an object. */
  readonly parents = new Set<string>();
  private readonly indexOfName = new Map<string, number>();
  /** Ignored keys with no wanted column inside, which need not be opened. */
  private readonly closed: ReadonlySet<string>;

  constructor(settings: ColumnSettings) {
    const wanted = namedColumns({ ...settings, ignore: [] });
    this.closed = new Set(settings.ignore.filter((key) => !wanted.some((name) => isWithin(name, key))).map(foldName));
  }

  read(lines: readonly Line[]): (Row | Rejection)[] {
    requireDecodable(lines);
    return lines.filter((line) => !isBlank(line)).map((line) => this.row(line));
  }

  private row(line: Line): Row | Rejection {
    if (line.fault !== null) return rejectFaultyLine(line);
    const object = parseObject(line.text);
    if (object === null) return rejectLine(line, "malformed", NOT_AN_OBJECT);
    let leaves = this.leavesOf(object, Object.keys(object));
    if (leaves === null) return rejectLine(line, "limit", TOO_MANY);
    const unknown = leaves.filter(([name]) => this.indexOf(name) === undefined);
    if (unknown.length > 0) {
      const isTooLong = unknown.some(([name]) => name.length > LIMITS.nameLength);
      if (this.names.length + unknown.length > LIMITS.features || isTooLong) return rejectLine(line, "limit", TOO_MANY);
      leaves = this.leavesOf(object, [...new Set(keysInOrder(line.text))]) ?? leaves;
      for (const [name] of leaves) this.addColumn(tidy(name));
    }
    const cells = new Array<RawCell>(this.names.length);
    for (const [name, cell] of leaves) {
      const column = this.indexOf(name)!;
      if (cells[column] !== undefined) {
        return rejectLine(line, "invalid", `Two keys make the column "${tidy(name)}". Rename one of them.`);
      }
      cells[column] = cell;
    }
    return { line, cells };
  }

  /** Null past the limits. */
  private leavesOf(object: JsonObject, keys: readonly string[]): [string, RawCell][] | null {
    const leaves: [string, RawCell][] = [];
    const visit = (name: string, value: unknown, depth: number): boolean => {
      if (value === null && this.parents.has(name)) return true;
      if (typeof value !== "object" || value === null) return leaves.push([name, value as RawCell]) <= LIMITS.features;
      if (this.closed.has(foldName(name))) return leaves.push([name, null]) <= LIMITS.features;
      if (depth === LIMITS.nesting || name.length > LIMITS.nameLength) return false;
      if (this.parents.size < LIMITS.features) this.parents.add(name);
      return Object.entries(value).every(([key, inner]) => visit(`${name}.${key}`, inner, depth + 1));
    };
    return keys.every((key) => visit(key, object[key], 1)) ? leaves : null;
  }

  private indexOf(key: string): number | undefined {
    return this.indexOfName.get(key) ?? this.indexOfName.get(tidy(key));
  }

  private addColumn(name: string): void {
    if (!this.indexOfName.has(name)) this.indexOfName.set(name, this.names.push(columnName(name)) - 1);
  }
}
