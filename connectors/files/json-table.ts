import { InputError } from "../../src/errors.js";
import type { Rejection } from "../../src/events/decoded.js";
import { LIMITS } from "../../src/events/limits.js";
import type { ColumnSettings } from "./columns.js";
import { keysInOrder, parseObject } from "./json-objects.js";
import { isBlank, type Line, rejectFaultyLine, rejectLine, requireDecodable } from "./lines.js";
import { columnName, foldName, isRow, type RawCell, type Row, type Table, tidy } from "./table.js";

/** JSON lines of flat objects as a table whose columns are the keys, in the order first seen. */
export function jsonTable(sample: readonly Line[], lines: AsyncIterable<Line[]>, settings: ColumnSettings): Table {
  const reader = new ObjectRows(settings.ignore);
  async function* rows(): AsyncGenerator<(Row | Rejection)[]> {
    for await (const group of lines) yield reader.read(group);
  }
  const entries = reader.read(sample);
  const [first] = entries;
  if (!isRow(first) && !entries.some(isRow)) throw new InputError(`line ${first.position}: ${first.detail}`);
  return { names: reader.names, delimiter: null, sample: entries.filter(isRow), rows: rows() };
}

class ObjectRows {
  readonly names: (string | null)[] = [];
  private readonly indexOfName = new Map<string, number>();
  private readonly ignored: ReadonlySet<string>;

  constructor(ignore: readonly string[]) {
    this.ignored = new Set(ignore.map(foldName));
  }

  read(lines: readonly Line[]): (Row | Rejection)[] {
    requireDecodable(lines);
    return lines.filter((line) => !isBlank(line)).map((line) => this.row(line));
  }

  private row(line: Line): Row | Rejection {
    if (line.fault !== null) return rejectFaultyLine(line);
    const object = parseObject(line.text);
    if (object === null) return rejectLine(line, "malformed", "The line is not one JSON object. Write one per line.");
    const keys = Object.keys(object);
    const nested = keys.find((key) => isNested(object[key]) && !this.ignored.has(foldName(key)));
    if (nested !== undefined) {
      const name = nested.slice(0, LIMITS.nameLength);
      return rejectLine(
        line,
        "invalid",
        `"${name}" is nested. Write one flat object per line, or name it in --ignore.`,
      );
    }
    const unknown = keys.filter((key) => this.indexOf(key) === undefined);
    if (unknown.length > 0) {
      if (
        this.names.length + unknown.length > LIMITS.features ||
        unknown.some((key) => key.length > LIMITS.nameLength)
      ) {
        const detail = `A table may have ${LIMITS.features} keys, each of up to ${LIMITS.nameLength} characters.`;
        return rejectLine(line, "limit", detail);
      }
      for (const key of keysInOrder(line.text)) if (Object.hasOwn(object, key)) this.addColumn(tidy(key));
    }
    const cells = new Array<RawCell>(this.names.length);
    for (const key of keys) cells[this.indexOf(key)!] = isNested(object[key]) ? null : (object[key] as RawCell);
    return { line, cells };
  }

  private indexOf(key: string): number | undefined {
    return this.indexOfName.get(key) ?? this.indexOfName.get(tidy(key));
  }

  private addColumn(name: string): void {
    if (!this.indexOfName.has(name)) this.indexOfName.set(name, this.names.push(columnName(name)) - 1);
  }
}

function isNested(value: unknown): boolean {
  return typeof value === "object" && value !== null;
}
