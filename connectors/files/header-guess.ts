// Finds the row that names the columns, below any title, and stops when it cannot be sure.
// The best sign of a header is words at the top of columns that hold numbers.
import { InputError } from "../../src/errors.js";
import { usualWidth } from "./csv-delimiter.js";
import { isNumberLike, meansNoNumber, mostlyNumbers } from "./numbers.js";
import type { Row } from "./table.js";

const MOST_TITLE_ROWS = 30;

type TextRow = Row<string>;

/** What the data rows are like. */
interface Shape {
  readonly width: number;
  readonly used: readonly number[];
  readonly numeric: readonly number[];
}

/** The index in `rows` of the header. */
export function guessHeader(rows: readonly TextRow[]): number {
  const shape = shapeOf(rows);
  const top = rows.slice(0, MOST_TITLE_ROWS);
  const found = top.findIndex((row, index) => couldName(row, shape) && !yieldsTo(top.slice(index + 1), row, shape));
  const index = Math.max(found, 0);
  const [header, ...body] = rows.slice(index);
  if (body.length === 0) return index;

  const recursBelow = (column: number): boolean => body.some((row) => row.cells[column] === header.cells[column]);
  const isData = shape.numeric.length > 0 ? holdsNumbers(header, shape) : index > 0 && shape.used.some(recursBelow);
  if (isData) {
    // The row above was no title after all. What is wrong with it is reported when its names are read.
    if (index > 0 && filledCount(rows[index - 1]) > 1) return index - 1;
    throw new InputError(
      `line ${header.line.number} looks like data, not column names. Add a row of names above it, ` +
        `or give --header-line ${header.line.number} if these are the names, or check --delimiter.`,
    );
  }
  const next = body[0].line;
  const isSetApart = next.number > header.line.number + 1;
  if (isWordy(body[0], shape.numeric, isSetApart ? 1 : 2) && next.text !== header.line.text) {
    throw new InputError(
      `lines ${header.line.number} and ${next.number} both look like headings, such as names and units. ` +
        `Give the line of the names with --header-line.`,
    );
  }
  return index;
}

function shapeOf(rows: readonly TextRow[]): Shape {
  // Judged on the lower rows, so that a long title cannot outvote a short table.
  const lower = rows.slice(rows.length > 4 ? Math.min(MOST_TITLE_ROWS, rows.length >> 1) : 0);
  const divided = lower.filter((row) => row.cells.length > 1);
  const width = usualWidth(divided.length * 2 >= lower.length ? divided : lower);
  const regular = lower.filter((row) => row.cells.length === width);
  const used = [...regular[0].cells.keys()].filter((column) => isUsed(regular, column));
  return {
    width,
    used,
    numeric: numericColumns(regular.length > 1 && regular[0] === rows[0] ? regular.slice(1) : regular),
  };
}

/** It has a name for nearly every column in use; the index may go without. */
function couldName(row: TextRow, { width, used }: Shape): boolean {
  const least = isEmpty(row.cells[0]) ? used.length - 1 : Math.max(used.length - 1, Math.min(used.length, 2));
  return Math.abs(row.cells.length - width) <= 1 && filledCount(row) >= least;
}

/** Export details can be nearly as wide as a narrow table. A fuller row of words further down is then the header. */
function yieldsTo(below: readonly TextRow[], row: TextRow, shape: Shape): boolean {
  const firstData = below.findIndex((other) => couldName(other, shape) && holdsNumbers(other, shape));
  return below
    .slice(0, firstData < 0 ? 1 : firstData)
    .some(
      (other) =>
        filledCount(other) > filledCount(row) && isWordy(other, shape.numeric, Math.max(1, shape.numeric.length)),
    );
}

function holdsNumbers(row: TextRow, { numeric }: Shape): boolean {
  const cells = numeric.map((column) => row.cells[column] ?? "").filter((cell) => !meansNoNumber(cell));
  // pandas numbers the columns of a bare array, and years make good names too.
  const counts = cells.length > 2 && cells.every((cell, index) => Number(cell) === Number(cells[0]) + index);
  return cells.length > 0 && cells.every(isNumberLike) && !counts;
}

function filledCount(row: TextRow): number {
  return row.cells.filter((cell) => !isEmpty(cell)).length;
}

export function isEmpty(cell: string): boolean {
  return cell.trim() === "";
}

/** Mostly filled in, so that one note beside a table does not make a column. */
export function isUsed(rows: readonly TextRow[], column: number): boolean {
  return rows.filter(({ cells }) => !isEmpty(cells[column])).length * 2 > rows.length;
}

/** `rows` are all of one width. */
export function numericColumns(rows: readonly TextRow[]): number[] {
  return [...(rows.at(0)?.cells.keys() ?? [])].filter((column) => mostlyNumbers(rows.map((row) => row.cells[column])));
}

/** Has no number, and at least `least` words, where the columns hold numbers. */
export function isWordy(row: TextRow, numeric: readonly number[], least: number): boolean {
  const cells = numeric.map((column) => row.cells[column] ?? "");
  return cells.filter((cell) => !meansNoNumber(cell)).length >= least && !cells.some(isNumberLike);
}
