// A table as both networks see it: numbers, and levels. A missing category is a level, and a missing number an indicator.
import { z } from "zod";
import { columnOf, type Row, type Rows } from "../../models/rows.js";
import type { Table } from "../../models/table.js";
import { sortedFinite } from "../../stats/descriptive.js";

/** Rarer categories are never advised, so they share the level of the missing ones. */
const MOST_LEVELS = 64;
const MOST_DECIMALS = 6;

const common = { name: z.string(), hasGaps: z.boolean() };

export const columnSchema = z.discriminatedUnion("kind", [
  z.object({
    ...common,
    kind: z.literal("numeric"),
    min: z.number(),
    max: z.number(),
    /** What drawn values are rounded to: 0 for whole numbers, and null for none. */
    decimals: z.int().min(0).max(MOST_DECIMALS).nullable(),
  }),
  z.object({ ...common, kind: z.literal("categorical"), levels: z.array(z.string()).max(MOST_LEVELS) }),
]);

export type Column = z.output<typeof columnSchema>;

/** One row: a number for each numeric column, and a level for each block. NaN and −1 say that nothing is known. */
export interface Parts {
  readonly numbers: Float64Array;
  readonly levels: Int32Array;
}

const roundedTo = (decimals: number, value: number): number => Math.round(value * 10 ** decimals) / 10 ** decimals + 0;

export function columnsOf({ features, rows }: Table): Column[] {
  return features.map((feature, j): Column => {
    const { name } = feature;
    const values = columnOf(rows, j);
    if (feature.kind === "categorical") {
      const levels = feature.levels.slice(0, MOST_LEVELS);
      return { name, kind: "categorical", levels, hasGaps: values.some((level) => !(level < levels.length)) };
    }
    const sorted = sortedFinite(values);
    const decimals = [...Array(MOST_DECIMALS + 1).keys()].find((d) => sorted.every((x) => roundedTo(d, x) === x));
    const [min, max] = [sorted.at(0) ?? 0, sorted.at(-1) ?? 0];
    return { name, kind: "numeric", min, max, decimals: decimals ?? null, hasGaps: sorted.length < rows.count };
  });
}

/** The ascending values of each numeric column. */
export function sortedNumbers(columns: readonly Column[], rows: Rows): Float64Array[] {
  return columns.flatMap(({ kind }, j) => (kind === "numeric" ? [sortedFinite(columnOf(rows, j))] : []));
}

export function numberCount(columns: readonly Column[]): number {
  return columns.filter(({ kind }) => kind === "numeric").length;
}

/** How many levels each block has. */
export function blockSizes(columns: readonly Column[]): number[] {
  return columns.flatMap((column) => {
    if (column.kind === "categorical") return [Math.max(1, column.levels.length + Number(column.hasGaps))];
    return column.hasGaps ? [2] : [];
  });
}

/** @param isKnown By column. All are by default. */
export function partsOf(columns: readonly Column[], row: Row, isKnown?: (column: number) => boolean): Parts {
  const numbers: number[] = [];
  const levels: number[] = [];
  columns.forEach((column, j) => {
    const known = isKnown?.(j) ?? true;
    if (column.kind === "categorical") {
      const gap = column.hasGaps ? column.levels.length : -1;
      levels.push(!known ? -1 : row[j] < column.levels.length ? row[j] : gap);
    } else {
      numbers.push(known ? row[j] : NaN);
      if (column.hasGaps) levels.push(known ? Number(Number.isNaN(row[j])) : -1);
    }
  });
  return { numbers: Float64Array.from(numbers), levels: Int32Array.from(levels) };
}

/** Fills `row`, with each number rounded like those of its column and kept within their range. */
export function fillRow(columns: readonly Column[], { numbers, levels }: Parts, row: Row): void {
  let [number, block] = [0, 0];
  columns.forEach((column, j) => {
    if (column.kind === "categorical") {
      const level = levels[block++];
      row[j] = level < column.levels.length ? level : NaN;
    } else {
      const value = Math.min(column.max, Math.max(column.min, numbers[number++]));
      const isMissing = column.hasGaps && levels[block++] === 1;
      row[j] = isMissing ? NaN : column.decimals === null ? value : roundedTo(column.decimals, value);
    }
  });
}
