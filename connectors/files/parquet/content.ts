import { InputError } from "../../../src/errors.js";
import { Sample } from "../batch-size.js";
import type { ColumnSettings } from "../columns.js";
import { type Content, recordsContent } from "../content.js";
import { areMessages } from "../format.js";
import type { Line } from "../lines.js";
import { peek } from "../peek.js";
import { columnName, type RawCell, type Row } from "../table.js";
import type { ParquetRows } from "./rows.js";
import { objectText } from "./values.js";

const JUDGED_ROWS = 20;

/** A flat file is a table as it stands. Nested rows are read as the same rows in JSON would be. */
export async function parquetContent(parquet: ParquetRows, settings: ColumnSettings): Promise<Content> {
  const names = parquet.names.map(columnName);
  const twice = names.find((name, index) => name !== null && names.indexOf(name) < index);
  if (twice !== undefined) throw new InputError(`two columns are named "${twice}". Rename or remove one of them.`);

  let number = 0;
  async function* numbered(): AsyncGenerator<Row[], void> {
    for await (const group of parquet.rows) {
      yield group.map((cells) => ({
        line: new ParquetLine(++number, parquet.names, cells),
        cells: cells as RawCell[],
      }));
    }
  }
  const sample = new Sample();
  const { head, all: rows } = await peek(numbered(), (group) => sample.add(group.map(({ line }) => line)));
  if (sample.lines.length === 0) throw new InputError("the file has no rows. Check the export that wrote it.");
  const first = head.flat().slice(0, sample.lines.length);
  const records = first
    .slice(0, JUDGED_ROWS)
    .map(({ cells }) => Object.fromEntries(parquet.names.map((name, index) => [name, cells[index]])));
  // Like a reference, a flat file that no mapping fits is a table.
  if (parquet.isFlat && !areMessages(records, { ...settings, namesAreOptional: true })) {
    return { format: "Parquet", table: { names, delimiter: null, sample: first, rows } };
  }
  async function* lines(): AsyncGenerator<Line[], void> {
    for await (const group of rows)
      yield group.map(({ line }) => ({ number: line.number, text: line.text, fault: null }));
  }
  return recordsContent("Parquet", { lines: lines(), index: [] }, settings);
}

/** A row as JSON, which is written only if it is asked for. */
class ParquetLine implements Line {
  readonly fault = null;
  readonly size: number;

  constructor(
    readonly number: number,
    private readonly names: readonly string[],
    private readonly cells: readonly unknown[],
  ) {
    const sizeOf = (value: unknown): number => {
      if (typeof value !== "object" || value === null) return typeof value === "string" ? value.length : 8;
      return Object.values(value).reduce((total: number, item) => total + sizeOf(item), 0);
    };
    this.size = sizeOf(cells);
  }

  get text(): string {
    return objectText(this.names, this.cells);
  }
}
