import type { DependenceChange } from "./report.js";
import { correlationVariance, meanProduct, standardScores } from "../profile/dependence.js";
import type { EncodedRows } from "../profile/encoded-rows.js";
import type { ReferenceProfile } from "../profile/reference-profile.js";
import { ordinaryEffect } from "../profile/variation.js";
import type { Rules } from "../settings/rules.js";
import { normalTail } from "../stats/distributions.js";

/** Enough to see a change of 0.2 in a correlation, at a cost that does not grow with the window. */
const MOST_ROWS = 1024;
const LEAST_ROWS = 100;
const MOST_REPORTED = 20;
/** This test's false-alarm rate, as a share of the columns'. */
const ERROR_SHARE = 0.1;

/** The pairs of features whose correlation has changed, significantly and by enough to matter. */
export function reportDependence(
  profile: ReferenceProfile,
  sample: EncodedRows,
  windowRows: number,
  rules: Rules,
): DependenceChange[] {
  const { axes, pairs, rows: referenceRows } = profile.dependence;
  const rows = Math.min(sample.length, MOST_ROWS);
  if (rows < LEAST_ROWS) return [];
  const series: (Float64Array | undefined)[] = [];
  const seriesOf = (axis: number): Float64Array => {
    const { feature, scores } = axes[axis];
    return (series[axis] ??= standardScores(
      profile.features[feature],
      scores,
      sample.features[feature].subarray(0, rows),
    ));
  };
  const sizeOf = (change: DependenceChange): number => Math.abs(change.current - change.reference);
  const changes = new Map<string, DependenceChange>();
  for (const { first, second, correlation, variance, variation } of pairs) {
    const [x, y] = [seriesOf(first), seriesOf(second)];
    const current = meanProduct(x, y);
    const size = Math.abs(current - correlation);
    if (!(size >= rules.drift.minCorrelationChange && size > ordinaryEffect(variation, windowRows))) continue;
    const error = Math.sqrt(Math.max(variance, correlationVariance(x, y, current)) / rows + variance / referenceRows);
    const pValue = 2 * normalTail(size / error);
    if (pValue > (ERROR_SHARE * rules.drift.falseAlarmRate) / pairs.length) continue;
    const [a, b] = [axes[first].feature, axes[second].feature];
    const features = [profile.features[a].schema.name, profile.features[b].schema.name] as const;
    const known = changes.get(`${a} ${b}`);
    if (known === undefined || size > sizeOf(known))
      changes.set(`${a} ${b}`, { features, reference: correlation, current, pValue });
  }
  return [...changes.values()].sort((a, b) => sizeOf(b) - sizeOf(a)).slice(0, MOST_REPORTED);
}
