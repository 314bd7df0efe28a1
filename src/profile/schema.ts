import { numberOfText } from "../events/cell-text.js";
import { type Column, countCells, mapCells, NOT_TEXT } from "../events/column.js";
import type { Columns } from "../events/column-batch.js";

export type FeatureKind = "numeric" | "categorical";

/** How a column's cells are read. */
export type FeatureSchema =
  | { readonly name: string; readonly kind: "numeric" }
  | {
      readonly name: string;
      readonly kind: "categorical";
      /** Most frequent first. Any other value is encoded as `levels.length`. */
      readonly levels: readonly string[];
    };

export const MAX_LEVELS = 256;

/** A few stray words do not make a column of numbers categorical. */
const LEAST_NUMERIC_SHARE = 0.9;

export function inferKind(column: Column): FeatureKind {
  let numbers = 0;
  let texts = 0;
  for (let row = 0; row < column.numbers.length; row++) {
    if (column.codes !== null && column.codes[row] !== NOT_TEXT) texts++;
    else if (!Number.isNaN(column.numbers[row])) numbers++;
  }
  return numbers >= LEAST_NUMERIC_SHARE * (numbers + texts) ? "numeric" : "categorical";
}

export function learnSchema(name: string, column: Column, kind: FeatureKind = inferKind(column)): FeatureSchema {
  if (kind === "numeric") return { name, kind };
  const ranked = [...countCells(column)].sort(byCountThenName);
  return { name, kind, levels: ranked.slice(0, MAX_LEVELS).map(([level]) => level) };
}

export function learnSchemas(columns: Columns, declared: ReadonlyMap<string, FeatureKind>): FeatureSchema[] {
  return [...columns].map(([name, column]) => learnSchema(name, column, declared.get(name)));
}

export function byCountThenName(a: readonly [string, number], b: readonly [string, number]): number {
  return b[1] - a[1] || (a[0] < b[0] ? -1 : 1);
}

/** Sums of squares of larger values would overflow, so they count as not finite. */
const LARGEST_MAGNITUDE = 1e100;

/**
 * A column as numbers: the value for a numeric feature, the level's index for a categorical one.
 * NaN stands for a cell that is missing, infinite, or text in a numeric feature. It may share the column's memory.
 */
export function encodeColumn(schema: FeatureSchema, column: Column | undefined, length: number): Float64Array {
  if (column === undefined) return new Float64Array(length).fill(NaN);
  if (schema.kind === "categorical") {
    const indexOf = new Map(schema.levels.map((level, index) => [level, index]));
    return mapCells(column, (cell) => indexOf.get(String(cell)) ?? schema.levels.length);
  }
  const { numbers, codes } = column;
  if (codes === null && isWithinBounds(numbers)) return numbers.subarray();
  const ofText = column.texts.map(numberOfText);
  const encoded = new Float64Array(length);
  for (let row = 0; row < length; row++) {
    const value = codes !== null && codes[row] !== NOT_TEXT ? ofText[codes[row]] : numbers[row];
    encoded[row] = Math.abs(value) <= LARGEST_MAGNITUDE ? value : NaN;
  }
  return encoded;
}

function isWithinBounds(numbers: Float64Array): boolean {
  for (let row = 0; row < numbers.length; row++) if (Math.abs(numbers[row]) > LARGEST_MAGNITUDE) return false;
  return true;
}
