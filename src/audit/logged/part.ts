// What the comparisons of scores and of predictions share.
import { rowAt, type Rows, stackRows } from "../../models/rows.js";
import type { AuditContext, Finding } from "../check.js";
import type { Verdict } from "../report.js";

export interface Part extends Finding {
  readonly status: Verdict;
}

/** A value that lies on a tree's threshold can take the other branch in float32. */
export const STRAY_SHARE = 0.01;
export const CLEAR_SHARE = 0.05;

export const CAUSES =
  "Likely causes: the columns are in another order or encoding than the model was trained on (see audit.encoding), " +
  "serving has a step that was not exported, or neither file is the version that logged these rows. " +
  "If another version did, set this check to advisory.";

export function rowsAt({ table: { rows } }: AuditContext, indices: readonly number[]): Rows {
  return stackRows(
    indices.map((index) => rowAt(rows, index)),
    rows.width,
  );
}
