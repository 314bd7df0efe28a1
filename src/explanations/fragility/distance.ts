// The paper's geometry: numbers in standard deviations, and categories as one-hot columns.
import { columnOf, type Row, type Rows } from "../../models/rows.js";
import type { FeatureSchema } from "../../profile/schema.js";
import { sortedFinite, standardDeviation } from "../../stats/descriptive.js";
import { differs } from "../coalitions.js";

/** The coordinates of `to − from` that are not 0. */
export type Edit = readonly (readonly [column: number, value: number])[];

export class Geometry {
  /** The number of columns once categories are one-hot. */
  readonly columns: number;
  private readonly features: readonly { readonly column: number; readonly deviation: number | null }[];

  constructor(features: readonly FeatureSchema[], rows: Rows) {
    let column = 0;
    this.features = features.map((feature, j) => {
      const first = column;
      column += feature.kind === "numeric" ? 1 : feature.levels.length;
      const deviation = feature.kind === "numeric" ? standardDeviation(sortedFinite(columnOf(rows, j))) || 1 : null;
      return { column: first, deviation };
    });
    this.columns = column;
  }

  /** Neither row may be missing a cell that the other has. */
  edit(from: Row, to: Row): Edit {
    return this.features.flatMap(({ column, deviation }, j): Edit => {
      if (!differs(from[j], to[j])) return [];
      if (deviation !== null) return [[column, (to[j] - from[j]) / deviation]];
      return [
        [column + from[j], -1],
        [column + to[j], 1],
      ];
    });
  }

  distance(from: Row, to: Row): number {
    let squares = 0;
    this.features.forEach(({ deviation }, j) => {
      if (differs(from[j], to[j])) squares += deviation === null ? 2 : ((to[j] - from[j]) / deviation) ** 2;
    });
    return Math.sqrt(squares);
  }
}
