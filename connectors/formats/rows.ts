// Rows of JSON, as lists or as objects, turned into the blocks of a request or response.
import type { Block, Body, Side } from "../../src/events/calls/half.js";
import { LIMITS } from "../../src/events/limits.js";
import type { Scalar } from "../../src/events/validate.js";
import {
  checkDepth,
  checkName,
  checkRows,
  checkValues,
  isList,
  isObject,
  isScalar,
  type JsonObject,
  refuse,
} from "./values.js";

export function bodyOf(blocks: readonly Block[], rows: readonly number[], side: Side): Body {
  const filled = blocks.filter(({ values }) => values.length > 0);
  if (filled.length === 0) refuse("invalid", `The ${side} holds no values, so it is not an inference.`);
  checkFields(filled.length);
  checkRows(rows[0]);
  return { blocks: filled, rows };
}

function checkFields(count: number): void {
  if (count > LIMITS.features) refuse("limit", `A row has more than ${LIMITS.features} fields. Send fewer.`);
}

/** Bare values may be one row's features. They are one row's answer only if they are class probabilities. */
export function mayBeOneRow(blocks: readonly Block[], side: Side): boolean {
  if (side === "request") return true;
  const total = (values: readonly Scalar[]): number => values.reduce<number>((sum, value) => sum + Number(value), 0);
  return blocks.every(({ values, fractional }) => fractional && Math.abs(total(values) - 1) < 1e-3);
}

/** The values of nested lists, in order; null if an object is among them. */
export function flatValues(value: unknown, values: Scalar[] = [], depth = 0): Scalar[] | null {
  checkDepth(depth);
  if (isScalar(value)) checkValues(values.push(value === "NaN" ? null : (value ?? null)));
  else if (!isList(value) || !value.every((item) => flatValues(item, values, depth + 1) !== null)) return null;
  return values;
}

/** One block for each field of the rows, named by its path. A row that lacks a field has nulls there. */
export function blocksOfRows(rows: readonly unknown[]): Block[] {
  checkRows(rows.length);
  const fields = new Map<string, { width: number; cells: Map<number, Scalar[]> }>();
  let columns = 0;
  const visit = (value: unknown, name: string, row: number, depth: number): void => {
    const values = flatValues(value, [], depth);
    if (values === null) {
      for (const [key, member] of Object.entries(value as JsonObject))
        visit(member, checkName(name === "" ? key : `${name}.${key}`, "A field's path"), row, depth + 1);
      return;
    }
    const field = fields.get(name) ?? { width: 0, cells: new Map<number, Scalar[]>() };
    if (name === "" && field.cells.size > 0 && values.length !== field.width)
      refuse("invalid", "The rows differ in length. Give every row the same columns.");
    checkFields(fields.set(name, field).size);
    columns += Math.max(0, values.length - field.width);
    checkValues(columns * rows.length);
    field.width = Math.max(field.width, values.length);
    if (values.length > 0 || name === "") field.cells.set(row, values);
  };
  rows.forEach((value, row) => visit(value, "", row, 0));
  return [...fields].map(([name, { width, cells }]) => {
    const values = new Array<Scalar>(width * rows.length).fill(null);
    for (const [row, cell] of cells) cell.forEach((value, column) => (values[row * width + column] = value));
    return { name, values, fractional: values.some((value) => typeof value === "number" && !Number.isInteger(value)) };
  });
}

/** The row counts that these rows may stand for, likeliest first. */
export function rowCounts(rows: readonly unknown[], blocks: readonly Block[], side: Side): number[] {
  if (rows.every(isScalar)) return mayBeOneRow(blocks, side) ? [rows.length, 1] : [rows.length];
  if (!rows.every(isObject)) return [rows.length];
  // An object of lists may be a table by columns, as pandas reads it.
  const lengths = Object.values(rows[0]).map((member) => (isList(member) ? member.length * rows.length : NaN));
  const [byColumns] = lengths;
  const fits =
    lengths.every((length) => length === byColumns) && blocks.every(({ values }) => values.length % byColumns === 0);
  if (!fits || !(byColumns > 0 && byColumns <= LIMITS.rowsPerMessage)) return [rows.length];
  return lengths.length > 1 ? [byColumns, rows.length] : [rows.length, byColumns];
}
