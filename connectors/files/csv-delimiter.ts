import { InputError } from "../../src/errors.js";
import { splitRows } from "./csv-rows.js";
import type { Line } from "./lines.js";
import { isRow, type Row } from "./table.js";

const CANDIDATES = ["\t", ";", ",", "|"];
const JUDGED_LINES = 200;

/** Excel's way to declare the delimiter, on the first line. */
export const SEP_LINE = /^"?sep=(.)"?[\s,;]*$/i;

/** The delimiter that cuts the most lines into the same number of cells. */
export function findDelimiter(sample: readonly Line[], declared: string | undefined): string {
  if (declared !== undefined) return declared.length > 1 ? "\t" : declared;
  const stated = SEP_LINE.exec(sample[0].text);
  if (stated) return stated[1];
  const fits = CANDIDATES.flatMap((delimiter) => {
    const rows = splitRows(sample.slice(0, JUDGED_LINES), delimiter, true).rows.filter(isRow);
    const divided = rows.filter((row) => row.cells.length > 1);
    if (divided.length * 2 < rows.length || divided.length === 0) return [];
    const width = usualWidth(divided);
    const regular = divided.filter((row) => row.cells.length === width);
    return [{ delimiter, count: regular.length, first: regular[0].line }];
  }).sort((a, b) => b.count - a.count);
  if (fits.length === 0) return ",";
  const [best, ...others] = fits;
  // Names and numbers hold commas often enough, but hardly ever tabs.
  if (best.delimiter === "\t") return "\t";
  const rival = others.find(
    ({ count, first }) => count === best.count || (first.number < best.first.number && count * 2 > best.count),
  );
  if (rival === undefined) return best.delimiter;
  throw new InputError(
    `line ${rival.first.number}: the cells could be separated by "${best.delimiter}" or by "${rival.delimiter}". ` +
      `Say which with --delimiter.`,
  );
}

/** The most frequent number of cells; of equally frequent ones, the first seen. */
export function usualWidth(rows: readonly Row<string>[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}
