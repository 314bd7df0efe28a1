// What the search found, for a reader who wants to know how far to trust the shifts.
import { clippedShare } from "../../explanations/fragility/contests.js";
import { median } from "../../explanations/fragility/instability.js";
import { localOutlierFactors } from "../../explanations/fragility/outliers.js";
import { mean } from "../../stats/descriptive.js";
import type { AuditContext } from "../check.js";
import type { Metrics } from "../report.js";
import { metricsOf } from "../shares.js";
import type { Role, Study } from "./study.js";

const OUTLIER_FACTOR = 1.5;
const MOST_COMPARED_EDITS = 500;

export async function diagnose(
  context: AuditContext,
  { sample, flips, geometry }: Study,
  role: Role,
): Promise<Metrics> {
  const queries = flips[role].queries.slice(0, sample.overall.length);
  const kept = flips[role].edits.slice(0, queries.length);
  const apart = kept.map((rows) => mean(rows.flatMap((a, i) => rows.slice(0, i).map((b) => geometry.distance(a, b)))));
  const edits = kept.flatMap((rows, query) => rows.map((row) => geometry.edit(queries[query], row)));
  const factors = localOutlierFactors(edits.slice(0, MOST_COMPARED_EDITS), geometry.columns);
  return metricsOf({
    [`${role}Diversity`]: median(apart),
    [`${role}OutlierRate`]: mean(factors.map((factor) => Number(factor > OUTLIER_FACTOR))),
    [`${role}Clipped`]: await clippedShare(context[role].decider, queries),
  });
}
