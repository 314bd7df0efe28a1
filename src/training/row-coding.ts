// Rows as the vectors that networks are differentiated in: numbers standardised, and categories one-hot.
import type { FeatureUse } from "../models/model.js";
import { columnOf, type Row, type Rows } from "../models/rows.js";
import type { Table } from "../models/table.js";
import { mean, standardDeviation } from "../stats/descriptive.js";
import { type Values, zeros } from "./values.js";

export interface CodedFeature {
  /** Its index in the rows. */
  readonly feature: number;
  readonly kind: "numeric" | "categorical";
  /** Its columns are start … start + width − 1: one for a number, or one per category. */
  readonly start: number;
  readonly width: number;
  /** The table has gaps here, so one more column, at start + width, is 1 for a missing cell. The others are then 0. */
  readonly hasGaps: boolean;
  /** A number is coded as (value − centre) / spread. */
  readonly centre: number;
  readonly spread: number;
}

export interface RowCoding {
  readonly width: number;
  readonly features: readonly CodedFeature[];
}

/** Features that `uses` calls unused get no columns. */
export function codingOf({ features, rows }: Table, uses?: readonly FeatureUse[]): RowCoding {
  let next = 0;
  const coded = features.flatMap((schema, feature): CodedFeature[] => {
    if (uses?.[feature] === "unused") return [];
    const present = columnOf(rows, feature).filter((value) => !Number.isNaN(value));
    const isNumber = schema.kind === "numeric";
    const centre = isNumber && present.length > 0 ? mean(present) : 0;
    const isConstant = present.every((value) => value === present[0]);
    const spread = isNumber && !isConstant ? standardDeviation(present) : 1;
    const [start, width, hasGaps] = [next, isNumber ? 1 : schema.levels.length, present.length < rows.count];
    next += width + Number(hasGaps);
    return [{ feature, kind: schema.kind, start, width, hasGaps, centre, spread }];
  });
  return { width: next, features: coded };
}

export function encodeRows(coding: RowCoding, rows: Rows): Values {
  const coded = zeros(rows.count, coding.width);
  for (const { feature, kind, start, width, hasGaps, centre, spread } of coding.features) {
    for (let row = 0, at = start; row < rows.count; row++, at += coding.width) {
      const value = rows.values[row * rows.width + feature];
      if (Number.isNaN(value)) {
        if (hasGaps) coded.data[at + width] = 1;
      } else if (kind === "numeric") coded.data[at] = (value - centre) / spread;
      else coded.data[at + value] = 1;
    }
  }
  return coded;
}

/**
 * The row nearest to a vector, each category being the one with the highest column. What `origin` lacks stays missing,
 * and a number that differs from the origin's only by the rounding of float32 is the origin's.
 */
export function decodeRow(coding: RowCoding, vector: Float32Array, origin: Row): Row {
  const row = origin.slice();
  for (const { feature, kind, start, width, centre, spread } of coding.features) {
    if (Number.isNaN(origin[feature])) continue;
    if (kind === "categorical") {
      for (let k = 0; k < width; k++) if (vector[start + k] > vector[start + row[feature]]) row[feature] = k;
    } else if (vector[start] !== Math.fround((origin[feature] - centre) / spread)) {
      row[feature] = centre + spread * vector[start];
    }
  }
  return row;
}
