import { finiteOrNull, mean } from "../../stats/descriptive.js";
import { Random } from "../../stats/random.js";
import { gradeRise, type Pair, percentileInterval, RESAMPLES, typicalScale } from "../paired.js";
import { type Assessment, remarkOn } from "../remarks.js";
import type { AuditSettings } from "../settings.js";
import { intervalMetrics } from "../shares.js";
import { rounded, signedPercent } from "../wording.js";

/**
 * How much wider the ratio of a group's typical cost to the others' has grown. A ratio below 1 counts as 1, since a
 * group that loses an advantage is not yet behind. The bootstrap resamples the two sides apart, and rows as pairs.
 */
export function assessCostGap(
  members: readonly Pair[],
  others: readonly Pair[],
  who: string,
  { seed, limits, minRows }: AuditSettings,
): Assessment {
  const unjudged = { remarks: [], metrics: {} };
  if (Math.min(members.length, others.length) < minRows) return unjudged;
  const { toLogs, fromLog } = typicalScale([...members, ...others]);
  const sides = [members.map(toLogs), others.map(toLogs)];
  const ratiosOf = ([own, rest]: readonly (readonly Pair[])[]): number[] =>
    [0, 1].map((version) => {
      const typical = (logs: readonly Pair[]): number => fromLog(mean(logs.map((pair) => pair[version])));
      return typical(own) === typical(rest) ? 1 : typical(own) / typical(rest);
    });
  const wideningOf = ([before, after]: readonly number[]): number =>
    before === after ? Math.min(1, after) - 1 : after / Math.max(1, before) - 1;

  const [before, after] = ratiosOf(sides);
  if (!Number.isFinite(before + after)) return unjudged;
  const random = new Random(seed);
  const resampled = Array.from({ length: RESAMPLES }, () =>
    wideningOf(ratiosOf(sides.map((logs) => logs.map(() => logs[random.integer(logs.length)])))),
  );
  const widening = percentileInterval(wideningOf([before, after]), resampled);
  const sentence =
    `Recourse for ${who} costs ${rounded(after)} times as much as for the rest, up from ${rounded(before)}: ` +
    `the gap widens by ${signedPercent(widening.estimate)} (at least ${signedPercent(widening.low)})`;
  return {
    remarks: [remarkOn(gradeRise(widening, limits.costGapIncrease), sentence, "costGapIncrease")],
    metrics: {
      baselineCostRatio: finiteOrNull(before),
      candidateCostRatio: finiteOrNull(after),
      ...intervalMetrics("gapChange", widening),
    },
  };
}
