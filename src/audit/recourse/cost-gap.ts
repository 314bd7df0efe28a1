import { finiteOrNull } from "../../stats/descriptive.js";
import { Random } from "../../stats/random.js";
import { gradeRise, meansOf, type Pair, percentileInterval, RESAMPLES, typicalScale } from "../paired.js";
import { type Assessment, remarkOn } from "../remarks.js";
import type { AuditSettings } from "../settings.js";
import { metricsOf } from "../shares.js";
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
  const sides = [members, others].map((pairs) => Float64Array.from(pairs.flatMap(toLogs)));
  const ratiosOf = (random?: Random): number[] => {
    const [own, rest] = sides.map((logs) => meansOf(logs, random).map(fromLog));
    return own.map((typical, version) => (typical === rest[version] ? 1 : typical / rest[version]));
  };
  const wideningOf = ([before, after]: readonly number[]): number =>
    before === after ? Math.min(1, after) - 1 : after / Math.max(1, before) - 1;

  const [before, after] = ratiosOf();
  if (!Number.isFinite(before + after)) return unjudged;
  const random = new Random(seed);
  const resampled = Array.from({ length: RESAMPLES }, () => wideningOf(ratiosOf(random)));
  const widening = percentileInterval(wideningOf([before, after]), resampled);
  const sentence =
    `Recourse for ${who} costs ${rounded(after)} times as much as for the rest, up from ${rounded(before)}: ` +
    `the gap widens by ${signedPercent(widening.estimate)} (at least ${signedPercent(widening.low)})`;
  return {
    remarks: [remarkOn(gradeRise(widening, limits.costGapIncrease), sentence, "limits.costGapIncrease")],
    metrics: {
      baselineCostRatio: finiteOrNull(before),
      candidateCostRatio: finiteOrNull(after),
      ...metricsOf({ gapChange: widening }),
    },
  };
}
