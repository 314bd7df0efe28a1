import { z } from "zod";
import type { Mapping } from "../formats/settings.js";

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const column = z.string().trim().min(1).optional();
const list = z.array(z.string()).default([]);

/** How to read a file. Each key is also a flag, in kebab-case. */
export const columnSettingsSchema = z.strictObject({
  score: column.describe("column of model scores"),
  prediction: column.describe("column of predicted classes or values"),
  label: column.describe("column of true outcomes"),
  time: column.describe("column of event times"),
  id: column.describe("column of event ids"),
  model: column.describe("column of model names"),
  version: column.describe("column of model versions"),
  protected: list.describe("columns whose groups are compared for fairness"),
  ignore: list.describe("columns that are not features"),
  missing: list.describe("more spellings of a missing value"),
  encoding: z.string().min(1).optional().describe("encoding of a file that is not Unicode, such as windows-1252"),
  delimiter: z
    .string()
    .regex(/^(?:[^"\r\n]|tab|\\t)$/, 'Give one character, or "tab"')
    .optional()
    .describe('character between cells, or "tab"'),
  decimal: z.enum(["point", "comma"]).optional().describe("decimal mark: point or comma"),
  dateOrder: z.enum(DATE_ORDERS).optional().describe("order of a date such as 03/04/2026: dmy, mdy or ymd"),
  timeNumbers: z.enum(["epoch", "excel"]).optional().describe("what a number in the time column is: epoch or excel"),
  headerLine: z.coerce.number().int().min(1).optional().describe("line that names the columns, counted from 1"),
  records: z.string().min(1).optional().describe("key that holds the rows in a JSON object, such as result.rows"),
  orient: z
    .enum(["columns", "index"])
    .optional()
    .describe("what the outer keys of a JSON table name: columns or index"),
});

export type ColumnSettings = z.infer<typeof columnSettingsSchema> & {
  /** For a reference, which may lack the scores, times and attributes that the settings name in live rows. */
  readonly namesAreOptional?: boolean;
  /** Those of `input.fields`. With any, JSON and Parquet records are messages, unless they are a reference that none fits. */
  readonly mappings?: readonly Mapping[];
};

/** Every column that the settings name. */
export function namedColumns(settings: ColumnSettings): string[] {
  const { score, prediction, label, time, id, model, version } = settings;
  const roles = [score, prediction, label, time, id, model, version].filter((name) => name !== undefined);
  return [...roles, ...settings.protected, ...settings.ignore];
}
