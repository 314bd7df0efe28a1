import type { Pair } from "../paired.js";
import { type Assessment, remarkOn } from "../remarks.js";
import { compareShares, gradeShare, independentDifference, metricsOf } from "../shares.js";
import { finePercent, points } from "../wording.js";

/**
 * How much further the group's acceptance rate lies below the others' than it did. A group that loses a lead has no
 * new disparity until it falls behind, so the lead that it had on these rows is taken off, as a fixed allowance.
 */
export function assessDisparity(
  members: readonly Pair[],
  others: readonly Pair[],
  who: string,
  limit: number,
): Assessment {
  const [own, rest] = [compareShares(members), compareShares(others)];
  const [baselineGap, candidateGap] = [rest.baseline - own.baseline, rest.candidate - own.candidate];
  const lead = Math.max(0, -baselineGap);
  const { estimate, low, high } = independentDifference(rest.difference, own.difference);
  const rise = { estimate: estimate - lead, low: low - lead, high: high - lead };
  const sentence =
    `The candidate accepts ${finePercent(own.candidate)} of ${who} and ${finePercent(rest.candidate)} of the rest, ` +
    `where the baseline accepts ${finePercent(own.baseline)} and ${finePercent(rest.baseline)}: ` +
    `a new disparity of ${points(rise)}`;
  return {
    remarks: [remarkOn(gradeShare(rise, limit), sentence, "limits.disparityIncrease")],
    metrics: { baselineGap, candidateGap, ...metricsOf({ newDisparity: rise }) },
  };
}
