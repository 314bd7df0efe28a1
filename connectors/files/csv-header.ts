// Finds the row that names the columns, below any title, and says so when it cannot be sure.
import { InputError } from "../../src/errors.js";
import { usualWidth } from "./csv-delimiter.js";
import { isNumberLike, mostlyNumbers } from "./numbers.js";
import { columnName, type Row } from "./table.js";

const MOST_TITLE_ROWS = 30;

export interface Header {
  readonly row: Row<string>;
  /** One for each cell of a data row; null where the column has no name. */
  readonly names: (string | null)[];
  /** Unnamed columns that are not the index, and so must stay empty. */
  readonly spacers: number[];
}

export function findHeader(rows: readonly Row<string>[], headerLine: number | undefined): Header {
  const index = headerLine === undefined ? guessHeader(rows) : rows.findIndex((row) => row.line.number === headerLine);
  if (index < 0) throw new InputError(`--header-line ${headerLine} is not a row of names near the top of the file.`);
  const row = rows[index];
  const body = rows.slice(index + 1);
  const names = alignNames(row, body);
  const firstNamed = names.findIndex((name) => name !== null);
  if (firstNamed < 0) throw new InputError(`line ${row.line.number}: no column has a name. Add a row of names.`);
  const spacers = [...names.keys()].filter((column) => column > firstNamed && names[column] === null);
  const regular = body.filter(({ cells }) => cells.length === names.length);
  const filled = spacers.find((column) => isUsed(regular, column) && row.cells[column].trim() === "");
  if (filled !== undefined) {
    throw new InputError(
      `line ${row.line.number}: column ${filled + 1} has values but no name. ` +
        `Name it, or give the line of the names with --header-line.`,
    );
  }
  const seen = new Set<string | null>();
  for (const name of names) {
    if (name !== null && seen.has(name)) {
      throw new InputError(`line ${row.line.number}: two columns are named "${name}". Rename or remove one of them.`);
    }
    seen.add(name);
  }
  return { row, names, spacers: spacers.filter((column) => (row.cells[column] ?? "").trim() === "") };
}

function guessHeader(rows: readonly Row<string>[]): number {
  // The lower half outvotes a long title.
  const lower = rows.slice(rows.length > 4 ? Math.min(MOST_TITLE_ROWS, rows.length >> 1) : 0);
  const divided = lower.filter((row) => row.cells.length > 1);
  const width = usualWidth(divided.length * 2 >= lower.length ? divided : lower);
  const regular = lower.filter((row) => row.cells.length === width);
  const used = [...regular[0].cells.keys()].filter((column) => isUsed(regular, column));
  const numeric = used.filter((column) => mostlyNumbers(regular.map((row) => row.cells[column])));
  const filledCount = (row: Row<string>): number => row.cells.filter((cell) => cell.trim() !== "").length;
  const namesAll = (row: Row<string>): boolean =>
    Math.abs(row.cells.length - width) <= 1 && filledCount(row) >= Math.max(used.length - 1, Math.min(used.length, 2));

  const found = rows.slice(0, MOST_TITLE_ROWS).findIndex((row, index) => {
    const next = rows.at(index + 1);
    // A line of export details can be one cell short of a narrow table; the true header then follows it.
    const yieldsToNext = next && filledCount(next) > filledCount(row) && namesAll(next) && isWordy(next, numeric, 1);
    return namesAll(row) && !yieldsToNext && !(row.cells.length < width && isTitleAbove(rows, index, numeric));
  });
  const index = Math.max(found, 0);
  const [header, next] = [rows[index], rows.at(index + 1)];
  const repeatsBelow = (column: number): boolean =>
    rows.slice(index + 1).some((row) => row.cells[column] === header.cells[column]);
  if (next && (looksLikeData(header, numeric) || (index > 0 && numeric.length === 0 && used.some(repeatsBelow)))) {
    // The row above was no title after all; what is wrong with it is reported next.
    if (index > 0 && filledCount(rows[index - 1]) > 1) return index - 1;
    throw new InputError(
      `line ${header.line.number} looks like data, not column names. Add a row of names above it, ` +
        `or give --header-line ${header.line.number} if these are the names.`,
    );
  }
  if (next && isWordy(next, numeric, 2) && next.line.text !== header.line.text) {
    throw new InputError(
      `lines ${header.line.number} and ${next.line.number} both look like headings, such as names and units. ` +
        `Give the line of the names with --header-line.`,
    );
  }
  return index;
}

function isTitleAbove(rows: readonly Row<string>[], index: number, numeric: readonly number[]): boolean {
  return rows
    .slice(index + 1, MOST_TITLE_ROWS)
    .some((row) => row.cells.length > rows[index].cells.length && isWordy(row, numeric, Math.max(1, numeric.length)));
}

/** Mostly filled in, so that one stray note beside a table does not make a column. */
function isUsed(rows: readonly Row<string>[], column: number): boolean {
  return rows.filter(({ cells }) => cells[column].trim() !== "").length * 2 > rows.length;
}

/** Has no number, and at least `least` words, where the columns hold numbers. */
export function isWordy(row: Row<string>, numeric: readonly number[], least: number): boolean {
  const cells = numeric.map((column) => row.cells[column] ?? "");
  const words = cells.filter((cell) => !/^(?:|n\/?a|nan|null|none|[?.-])$/i.test(cell.trim()));
  return words.length >= least && !cells.some(isNumberLike);
}

function looksLikeData(row: Row<string>, numeric: readonly number[]): boolean {
  const cells = numeric.map((column) => row.cells[column] ?? "").filter((cell) => cell.trim() !== "");
  // pandas numbers the columns of a bare array, and years make good names too.
  const counts = cells.length > 2 && cells.every((cell, index) => Number(cell) === Number(cells[0]) + index);
  return cells.length > 0 && cells.every(isNumberLike) && !counts;
}

/** Allows for a delimiter that ends only the header or only the rows, and for R's header, which omits the index. */
function alignNames(header: Row<string>, body: readonly Row<string>[]): (string | null)[] {
  const names = header.cells.map(columnName);
  if (body.length === 0 || body.some(({ cells }) => cells.length === names.length)) return names;
  const width = usualWidth(body);
  const regular = body.filter(({ cells }) => cells.length === width);
  if (width < names.length && names.slice(width).every((name) => name === null)) return names.slice(0, width);
  if (width === names.length + 1) {
    if (regular.every(({ cells }) => cells[width - 1].trim() === "")) return [...names, null];
    if (regular.every(({ line }, index) => line.text.startsWith(`"${index + 1}"`))) return [null, ...names];
  }
  if (regular.length === 1) return names;
  throw new InputError(
    `line ${header.line.number} names ${names.length} columns, but the rows below have ${width} cells. ` +
      `Mend the header, or check --delimiter and --header-line.`,
  );
}
