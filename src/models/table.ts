import { type Cell, countCells } from "../events/column.js";
import type { Columns } from "../events/column-batch.js";
import { byCountThenName, encodeColumn, type FeatureKind, type FeatureSchema, inferKind } from "../profile/schema.js";
import type { Row, Rows } from "./rows.js";

/** Rows in the form that models take, with the meaning of each column. */
export interface Table {
  readonly features: readonly FeatureSchema[];
  readonly rows: Rows;
}

/** Unlike a profile, a table keeps every category: a model must see a rare one as itself, not as "other". */
export function tableOf(columns: Columns, count: number, kinds: ReadonlyMap<string, FeatureKind>): Table {
  const width = columns.size;
  const values = new Float64Array(count * width);
  const features = [...columns].map(([name, column], feature) => {
    const kind = kinds.get(name) ?? inferKind(column);
    const ranked = kind === "numeric" ? [] : [...countCells(column)].sort(byCountThenName);
    const schema = kind === "numeric" ? { name, kind } : { name, kind, levels: ranked.map(([level]) => level) };
    encodeColumn(schema, column, count).forEach((value, row) => (values[row * width + feature] = value));
    return schema;
  });
  return { features, rows: { count, width, values } };
}

export function cellOf(feature: FeatureSchema, value: number): Cell {
  if (Number.isNaN(value)) return null;
  return feature.kind === "numeric" ? value : feature.levels[value];
}

export function cellsOf(features: readonly FeatureSchema[], row: Row): Record<string, Cell> {
  return Object.fromEntries(features.map((feature, index) => [feature.name, cellOf(feature, row[index])]));
}
