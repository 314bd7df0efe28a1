// Two ways for recourse to look fine when the candidate is not: it refuses nobody, or it cannot score the rows at all.
import { finiteOrNull } from "../../stats/descriptive.js";
import type { AuditContext } from "../check.js";
import { comparePairs, gradeRise, type Pair } from "../paired.js";
import type { Assessment, Remark } from "../remarks.js";
import { percent } from "../wording.js";

/** Enough for a tight interval on the refusal rates, and keeps the bootstrap quick on a large file. */
const MOST_ROWS = 5000;
/** Shares of all rows: those that only the candidate cannot score, and those that are left out for any reason. */
const MOST_NEWLY_UNSCORED = 0.01;
const MOST_UNSCORED = 0.5;

export function assessPopulation({ baseline, candidate, order, table, settings }: AuditContext): Assessment {
  const refusals = comparePairs(
    order
      .slice(0, MOST_ROWS)
      .map((row): Pair => [1 - baseline.decisions.accepted[row], 1 - candidate.decisions.accepted[row]]),
    settings.seed,
  );
  const { estimate, low, high } = refusals.change;
  const drop = gradeRise({ estimate: -estimate, low: -high, high: -low }, settings.limits.refusalDrop);
  const remarks: Remark[] = [];
  if (drop !== "pass" && refusals.baseline * refusals.count >= settings.minRows) {
    const text =
      `The candidate refuses ${percent(refusals.candidate)} of rows where the baseline refuses ` +
      `${percent(refusals.baseline)}. If that is intended, raise audit.limits.refusalDrop.`;
    remarks.push({ status: drop, text });
  }

  const total = table.rows.count;
  const unscored = total - order.length;
  const newlyUnscored = unscored - baseline.decisions.margins.filter(Number.isNaN).length;
  if (unscored > 0) {
    const status =
      unscored > MOST_UNSCORED * total ? "inconclusive" : newlyUnscored > MOST_NEWLY_UNSCORED * total ? "warn" : "pass";
    const text =
      `${unscored} of ${total} rows were left out for missing cells or unknown categories; ` +
      `for ${newlyUnscored} of them only the candidate fails.`;
    remarks.push({ status, text });
  }
  const metrics = {
    baselineRefused: finiteOrNull(refusals.baseline),
    candidateRefused: finiteOrNull(refusals.candidate),
    unscoredRows: unscored,
  };
  return { remarks, metrics };
}
