// The names of a delimited file's columns, lined up with the cells of its rows.
import { InputError } from "../../src/errors.js";
import { usualWidth } from "./csv-delimiter.js";
import { guessHeader, isEmpty, isUsed, isWordy, numericColumns } from "./header-guess.js";
import { columnName, type Row } from "./table.js";

const JUDGED_ROWS = 200;

export interface Header {
  readonly row: Row<string>;
  /** One for each cell of a data row; null where the column has no name. */
  readonly names: (string | null)[];
  /** Unnamed columns that are not the index, and so must stay empty. */
  readonly spacers: number[];
  /** The line of a row of units or dashes right under the names. */
  readonly unitsLine: number | null;
}

export function findHeader(rows: readonly Row<string>[], headerLine: number | undefined): Header {
  const index =
    headerLine === undefined
      ? guessHeader(rows.slice(0, JUDGED_ROWS))
      : rows.findIndex((row) => row.line.number === headerLine);
  if (index < 0) throw new InputError(`--header-line ${headerLine} is not a row of names near the top of the file.`);
  const row = rows[index];
  const body = rows.slice(index + 1, index + 1 + JUDGED_ROWS);
  const names = alignNames(row, body);
  const firstNamed = names.findIndex((name) => name !== null);
  if (firstNamed < 0) throw new InputError(`line ${row.line.number}: no column has a name. Add a row of names.`);
  const spacers = [...names.keys()].filter((column) => column > firstNamed && names[column] === null);
  const regular = body.filter(({ cells }) => cells.length === names.length);
  const filled = spacers.find((column) => isUsed(regular, column) && isEmpty(row.cells[column]));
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
  return {
    row,
    names,
    spacers: spacers.filter((column) => isEmpty(row.cells[column] ?? "")),
    unitsLine: body.length > 0 && holdsUnits(body[0], numericColumns(regular)) ? body[0].line.number : null,
  };
}

function holdsUnits(row: Row<string>, numeric: readonly number[]): boolean {
  if (isWordy(row, numeric, 2)) return true;
  const isDashes = (cell: string): boolean => /^[\s–—-]*$/.test(cell);
  const restIsBare = row.cells.every((cell, column) => numeric.includes(column) || isDashes(cell));
  return row.cells.every(isDashes) || (restIsBare && numeric.length < row.cells.length && isWordy(row, numeric, 1));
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
