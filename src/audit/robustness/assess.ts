import { type Assessment, type Remark, remarkOn, type Scope, tooFew } from "../remarks.js";
import type { Metrics } from "../report.js";
import type { AuditSettings } from "../settings.js";
import { compareShares, gradeShare, type ShareComparison, shareMetrics } from "../shares.js";
import { shareMove } from "../wording.js";
import type { Attacked } from "./probe.js";

/** One version's findings, by place in the sample. */
export interface Probed {
  readonly attacked?: Attacked;
  readonly shares?: readonly number[];
  /** 1 where the version agrees with the label, and NaN without one. */
  readonly correct: readonly number[];
}

export function assessRobustness(
  [before, after]: readonly [Probed, Probed],
  places: readonly number[],
  { suffix, leeway }: Scope,
  { robustness: { radius, limits }, minRows }: AuditSettings,
): Assessment {
  const who = `${places.length} rows${suffix}`;
  const remarks: Remark[] = [];
  let metrics: Metrics = { rows: places.length };
  const compared = (name: string, valueOf: (version: Probed, place: number) => number | undefined): ShareComparison => {
    const pairs = places.map((place) => [valueOf(before, place) ?? NaN, valueOf(after, place) ?? NaN] as const);
    const comparison = compareShares(pairs.filter(([a, b]) => !Number.isNaN(a + b)));
    if (comparison.count > 0) metrics = { ...metrics, ...shareMetrics(name, comparison) };
    return comparison;
  };
  const judge = (comparison: ShareComparison, subject: string, limit: keyof typeof limits): void => {
    if (comparison.count < minRows) return;
    const status = gradeShare(comparison.difference, leeway * limits[limit]);
    remarks.push(remarkOn(status, `${subject} ${shareMove(comparison)}`, `robustness.limits.${limit}`));
  };

  const [byPgd] = (["pgd", "fgsm"] as const).map((attack) => ({
    flips: compared(`${attack}Flips`, ({ attacked }, place) => attacked?.[attack][place]),
    accuracy: compared(
      `${attack}Accuracy`,
      ({ attacked, correct }, place) => attacked && correct[place] * (1 - attacked[attack][place]),
    ),
  }));
  const share = compared("protectedShare", ({ shares }, place) => shares?.[place]);
  const most = Math.max(byPgd.flips.count, share.count);
  if (most < minRows) return { remarks: [tooFew(most, `rows${suffix}`, minRows)], metrics };

  const cause = `an aimed change of up to ${radius} standard deviations in each number`;
  judge(byPgd.flips, `The share of decisions on ${who} that flip under ${cause}`, "flipIncrease");
  if (byPgd.flips.count > 0) {
    const text =
      byPgd.accuracy.count > 0
        ? `Accuracy under that change ${shareMove(byPgd.accuracy)}.`
        : "Without labels, accuracy under that change is not known.";
    remarks.push({ status: "pass", text });
  }
  judge(
    share,
    `The share of attribution on protected and immutable features, for ${share.count} rows${suffix},`,
    "protectedShareIncrease",
  );
  return { remarks, metrics };
}
