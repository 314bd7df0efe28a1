/** One value as a producer or a file gave it. */
export type Cell = number | string | null;

/**
 * One field of many rows, before anything is known of its kind. A cell is a number, a text or missing.
 * Columns are never changed once built, so they may be shared freely.
 */
export interface Column {
  /** NaN where the cell is text or missing. Infinities are kept. */
  readonly numbers: Float64Array;
  /** An index into `texts`, or {@link NOT_TEXT}. Null when no cell is text. */
  readonly codes: Int32Array | null;
  readonly texts: readonly string[];
}

export const NOT_TEXT = -1;

export function missingColumn(length: number): Column {
  return numberColumn(new Float64Array(length).fill(NaN));
}

/** Keeps `numbers`; it does not copy them. */
export function numberColumn(numbers: Float64Array): Column {
  return { numbers, codes: null, texts: [] };
}

export function cellAt(column: Column, row: number): Cell {
  const code = column.codes === null ? NOT_TEXT : column.codes[row];
  if (code !== NOT_TEXT) return column.texts[code];
  return Number.isNaN(column.numbers[row]) ? null : column.numbers[row];
}

/** Rows by their indices, or a run of neighbours, which is copied faster. */
export type RowChoice = Uint32Array | { readonly start: number; readonly length: number };

/** Copies the chosen entries of `source` into `target`, from `at` on. */
export function copyRows<Cells extends Float64Array | Int32Array>(
  source: Cells,
  rows: RowChoice,
  target: Cells,
  at: number,
): void {
  if ("start" in rows) target.set(source.subarray(rows.start, rows.start + rows.length), at);
  else for (let i = 0; i < rows.length; i++) target[at + i] = source[rows[i]];
}

/** Some rows of a column, in a stated order. A missing column gives missing cells. */
export interface ColumnPiece {
  readonly column: Column | undefined;
  readonly rows: RowChoice;
}

/** Copies the pieces, end to end, into one column that holds only the texts it uses. */
export function gatherColumn(pieces: readonly ColumnPiece[]): Column {
  const length = pieces.reduce((total, piece) => total + piece.rows.length, 0);
  const numbers = new Float64Array(length);
  const codes = pieces.some((piece) => piece.column?.codes) ? new Int32Array(length).fill(NOT_TEXT) : null;
  const codeOfText = new Map<string, number>();
  let start = 0;
  for (const { column, rows } of pieces) {
    if (column === undefined) numbers.fill(NaN, start, start + rows.length);
    else copyRows(column.numbers, rows, numbers, start);
    if (codes !== null && column?.codes) {
      const recoded = new Int32Array(column.texts.length).fill(NOT_TEXT);
      copyRows(column.codes, rows, codes, start);
      for (let i = 0; i < rows.length; i++) {
        const code = codes[start + i];
        if (code === NOT_TEXT) continue;
        if (recoded[code] === NOT_TEXT) {
          recoded[code] = codeOfText.get(column.texts[code]) ?? codeOfText.size;
          codeOfText.set(column.texts[code], recoded[code]);
        }
        codes[start + i] = recoded[code];
      }
    }
    start += rows.length;
  }
  return { numbers, codes: codeOfText.size === 0 ? null : codes, texts: [...codeOfText.keys()] };
}

/** Calls `lookUp` once per distinct cell and gives its answer for every row; NaN for missing cells. */
export function mapCells(column: Column, lookUp: (cell: number | string) => number): Float64Array {
  const { numbers, codes } = column;
  const ofText = column.texts.map((text) => lookUp(text));
  const ofNumber = new Map<number, number>();
  const mapped = new Float64Array(numbers.length);
  for (let row = 0; row < numbers.length; row++) {
    const value = numbers[row];
    if (codes !== null && codes[row] !== NOT_TEXT) mapped[row] = ofText[codes[row]];
    else if (Number.isNaN(value)) mapped[row] = NaN;
    else {
      let answer = ofNumber.get(value);
      if (answer === undefined) ofNumber.set(value, (answer = lookUp(value)));
      mapped[row] = answer;
    }
  }
  return mapped;
}

/** How often each cell occurs, by its text: the number 3 is the category "3". Missing cells are left out. */
export function countCells(column: Column): Map<string, number> {
  const labels: string[] = [];
  const indices = mapCells(column, (cell) => labels.push(String(cell)) - 1);
  const tallies = new Float64Array(labels.length);
  for (let row = 0; row < indices.length; row++) if (indices[row] >= 0) tallies[indices[row]]++;
  const counts = new Map<string, number>();
  labels.forEach((label, index) => {
    if (tallies[index] > 0) counts.set(label, (counts.get(label) ?? 0) + tallies[index]);
  });
  return counts;
}
