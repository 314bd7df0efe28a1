// The rows of a Parquet file, in order.
import { type FileMetaData, parquetMetadata, parquetSchema, type RowGroup, type SchemaTree } from "hyparquet";
import { assembleNested } from "hyparquet/src/assemble.js";
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { getTreePath } from "hyparquet/src/schema.js";
import { InputError, messageOf } from "../../../src/errors.js";
import type { Progress } from "../progress.js";
import type { StoredFile } from "../stored-file.js";
import { PageCursor } from "./pages.js";

const TAIL_BYTES = 8;
const MOST_FOOTER_BYTES = 64 * 1024 * 1024;
const VALUES_AT_ONCE = 32_768;
const MOST_ROWS_AT_ONCE = 512;

export interface ParquetRows {
  readonly names: readonly string[];
  /** No column is a list, a struct, a map or JSON. */
  readonly isFlat: boolean;
  /** Groups of rows, each with a value for each name. */
  readonly rows: AsyncIterable<unknown[][]>;
}

export async function readParquet(file: StoredFile, progress: Progress): Promise<ParquetRows> {
  try {
    const metadata = await readFooter(file);
    const schema = parquetSchema(metadata);
    const names = schema.children.map(({ element }) => String(element.name));
    const isFlat = schema.children.every(
      ({ children, element }) =>
        children.length === 0 && element.repetition_type !== "REPEATED" && element.converted_type !== "JSON",
    );
    return { names, isFlat, rows: rowsOf(file, metadata, schema, progress) };
  } catch (error) {
    throw damaged(error);
  }
}

async function readFooter(file: StoredFile): Promise<FileMetaData> {
  const tail = await file.read(Math.max(0, file.size - TAIL_BYTES), TAIL_BYTES);
  if (tail.toString("latin1", 4) !== "PAR1") throw new Error("it does not end as one does");
  const length = tail.readUInt32LE(0) + TAIL_BYTES;
  if (length > file.size) throw new Error("its footer is longer than the file");
  if (length > MOST_FOOTER_BYTES) {
    throw new InputError(`its footer has more than ${MOST_FOOTER_BYTES} bytes. Write it with fewer row groups.`);
  }
  return parquetMetadata((await file.read(file.size - length, length)).buffer, { geoparquet: false });
}

async function* rowsOf(
  file: StoredFile,
  { row_groups: groups, num_rows: total }: FileMetaData,
  schema: SchemaTree,
  progress: Progress,
): AsyncGenerator<unknown[][], void> {
  let done = 0;
  progress.beginPass(1);
  try {
    for (const group of groups) {
      for await (const rows of groupRows(file, group, schema)) {
        progress.report((done += rows.length), Number(total));
        yield rows;
      }
    }
    if (done !== Number(total)) throw new Error(`it has ${done} rows, and its footer says ${total}`);
  } catch (error) {
    throw damaged(error);
  }
}

async function* groupRows(file: StoredFile, group: RowGroup, schema: SchemaTree): AsyncGenerator<unknown[][], void> {
  const length = Number(group.num_rows);
  let values = 0;
  const leaves = group.columns.map(({ meta_data: column, file_path: elsewhere }) => {
    if (column === undefined || elsewhere) throw new Error("a column is encrypted, or kept in another file");
    values += Number(column.num_values);
    const path = column.path_in_schema;
    return { path, cursor: new PageCursor(file, column, getTreePath(schema, path)) };
  });
  const fields = schema.children.map((field) => {
    const own = leaves.filter(({ path }) => path[0] === field.element.name);
    if (own.length === 0) throw new Error("a column has no pages");
    return { field, own };
  });
  const atOnce = Math.max(1, Math.min(MOST_ROWS_AT_ONCE, Math.floor((VALUES_AT_ONCE * length) / values) || 1));
  for (let left = length; left > 0; left -= atOnce) {
    const count = Math.min(atOnce, left);
    const columns: unknown[][] = [];
    for (const { field, own } of fields) {
      const parts = new Map<string, unknown[]>();
      for (const { path, cursor } of own) parts.set(path.join("."), await cursor.take(count));
      assembleNested(parts, field, DEFAULT_PARSERS);
      columns.push(parts.get(field.element.name)!);
    }
    yield Array.from({ length: count }, (_, row) => columns.map((column) => column[row]));
  }
}

function damaged(error: unknown): InputError {
  if (error instanceof InputError) return error;
  const cause = messageOf(error).replace(/^parquet /, "");
  return new InputError(`the Parquet file is damaged or cut short (${cause}). Copy or export it again.`);
}
