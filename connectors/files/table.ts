import type { Rejection } from "../../src/events/decoded.js";
import type { Line } from "./lines.js";

/** Text from a delimited file; any JSON scalar from JSON and Parquet. */
export type RawCell = string | number | boolean | null | undefined;

export interface Row<Cell = RawCell> {
  /** A row that spans lines has the number of its first and the text of all. */
  readonly line: Line;
  readonly cells: readonly Cell[];
}

/** Rows under named columns, whatever the file's format. */
export interface Table {
  /** One for each cell of a row; null for a column that is not data. JSON lines may add names as they go. */
  readonly names: readonly (string | null)[];
  /** The first rows. They come again in `rows`. */
  readonly sample: readonly Row[];
  readonly rows: AsyncIterable<readonly (Row | Rejection)[]>;
  /** Null for JSON and Parquet. */
  readonly delimiter: string | null;
}

export function isRow<Cell>(entry: Row<Cell> | Rejection): entry is Row<Cell> {
  return "cells" in entry;
}

/** Makes texts that look alike equal: without padding, and with accents composed. */
export function tidy(text: string): string {
  if (!/[\u0300-\uffff\0]/.test(text)) return text.trim();
  return text.replaceAll("\0", "").normalize().trim();
}

/** The form in which a name from the settings is matched with a file's. */
export function foldName(name: string): string {
  return tidy(name).toLowerCase();
}

/** Whether `name` is the path of something nested in the column `parent`. */
export function isWithin(name: string, parent: string): boolean {
  return foldName(name).startsWith(`${foldName(parent)}.`);
}

/** Null for a heading that names nothing, or that pandas or Dask made up for an unnamed index. */
export function columnName(heading: string): string | null {
  const name = tidy(heading);
  return /^(?:Unnamed: \d+|__index_level_\d+__|__null_dask_index__)?$/.test(name) ? null : name;
}
