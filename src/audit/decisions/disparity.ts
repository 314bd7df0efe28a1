import { differenceInterval, type Share, Z_95 } from "../../stats/proportions.js";
import type { Pair } from "../paired.js";
import { type Assessment, remarkOn } from "../remarks.js";
import { compareShares, gradeShare, independentDifference, intervalMetrics, lesserOf } from "../shares.js";
import { finePercent, points } from "../wording.js";

/**
 * How much further the group's acceptance rate lies below the others' than it did. A group that loses its lead has no
 * new disparity until it falls behind, so the figure is the lesser of the gap's rise and the candidate's gap itself.
 */
export function assessDisparity(
  members: readonly Pair[],
  others: readonly Pair[],
  who: string,
  limit: number,
): Assessment {
  const [own, rest] = [compareShares(members), compareShares(others)];
  const candidateGap = rest.candidate - own.candidate;
  const [low, high] = differenceInterval(acceptedByCandidate(others), acceptedByCandidate(members), Z_95);
  const rise = lesserOf(independentDifference(rest.difference, own.difference), { estimate: candidateGap, low, high });
  const sentence =
    `The candidate accepts ${finePercent(own.candidate)} of ${who} and ${finePercent(rest.candidate)} of the rest, ` +
    `where the baseline accepts ${finePercent(own.baseline)} and ${finePercent(rest.baseline)}: ` +
    `a new disparity of ${points(rise)}`;
  return {
    remarks: [remarkOn(gradeShare(rise, limit), sentence, "disparityIncrease")],
    metrics: { baselineGap: rest.baseline - own.baseline, candidateGap, ...intervalMetrics("newDisparity", rise) },
  };
}

function acceptedByCandidate(pairs: readonly Pair[]): Share {
  return { hits: pairs.filter(([, accepted]) => accepted === 1).length, trials: pairs.length };
}
