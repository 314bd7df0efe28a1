import type { Row } from "../../models/rows.js";
import { quantileOfSorted, sortedFinite, sum } from "../../stats/descriptive.js";
import { differs } from "../coalitions.js";
import type { ShapExplanation } from "../shap.js";

/** How far a row's explanation moves under its edits. Each figure is a median over the edits. */
export interface Instability {
  /** Δ̃: by feature, the change in its SHAP value. */
  readonly featureShifts: Float64Array;
  /** The paper's I₂, the length of Δ̃. It is 0 when each feature moves under fewer than half of the edits. */
  readonly i2: number;
  /** The length of one edit's changes. Verdicts rest on this. */
  readonly rowShift: number;
  /** That length for each unit that the margin moves. */
  readonly relativeShift: number;
  /** The share of the changes that falls on features the edit left alone; 0 for an additive model. */
  readonly spillOver: number;
}

export function median(values: ArrayLike<number>): number {
  return quantileOfSorted(sortedFinite(values), 0.5);
}

/** @param rows A row, then at least one edit of it, with `explanations` in the same order. */
export function instabilityOf(rows: readonly Row[], explanations: readonly ShapExplanation[]): Instability {
  const [origin, own] = [rows[0], explanations[0]];
  const edits = explanations.slice(1).map(({ values, margin }, i) => {
    const shifts = values.map((value, j) => Math.abs(value - own.values[j]));
    const length = Math.hypot(...shifts);
    const spilt = sum(shifts.filter((_, j) => !differs(origin[j], rows[i + 1][j])));
    return { shifts, length, relative: length / Math.abs(margin - own.margin), spillOver: spilt / sum(shifts) };
  });
  const featureShifts = own.values.map((_, j) => median(edits.map(({ shifts }) => shifts[j])));
  return {
    featureShifts,
    i2: Math.hypot(...featureShifts),
    rowShift: median(edits.map(({ length }) => length)),
    relativeShift: median(edits.map(({ relative }) => relative)),
    spillOver: median(edits.map(({ spillOver }) => spillOver)),
  };
}
