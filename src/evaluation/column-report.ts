import type { ColumnReport, DriftReport, Quantiles } from "./report.js";
import type { ColumnProfile } from "../profile/column-profile.js";
import { ordinaryEffect } from "../profile/variation.js";
import { minEffectOf, type Rules } from "../settings/rules.js";
import type { QuantileSketch } from "../sketches/quantile-sketch.js";
import { finiteOrNull, sum } from "../stats/descriptive.js";
import { cdfDistances, jensenShannonDistance, populationStabilityIndex } from "../stats/distances.js";
import { binEffect, binPValue, holm, pearsonChiSquare } from "../stats/two-sample.js";
import type { ColumnSummary } from "../windows/column-summary.js";

const MOST_REPORTED_CATEGORIES = 32;
/** Fewer rows than this on either side get no verdict. */
export const LEAST_JUDGED_ROWS = 10;

/** Reports all of a window's columns at once, because their verdicts are corrected for their number. */
export function reportColumns(columns: readonly ColumnSummary[], rules: Rules): ColumnReport[] {
  const tests = columns.map((column) => compareWithReference(column.profile, column.bins.counts));
  const significant = holm(
    tests.map(({ pValue }) => pValue),
    rules.drift.falseAlarmRate,
  );
  return columns.map((column, index) => {
    const { effect, pValue } = tests[index];
    const ordinary = ordinaryEffect(column.profile.variation, sum(column.bins.counts));
    const drifted = significant[index] && effect >= minEffectOf(rules, column.name) && effect > ordinary;
    return {
      kind: column.profile.schema.kind,
      ...column.faults,
      quantiles: column.isNumeric ? quantilesOf(column.quantiles) : null,
      categories: column.isNumeric
        ? null
        : Object.fromEntries(column.categories.ranked().slice(0, MOST_REPORTED_CATEGORIES)),
      bins: [...column.bins.counts],
      drift: {
        drifted,
        effect: finiteOrNull(effect),
        pValue: finiteOrNull(pValue),
        ordinaryEffect: ordinary,
        ...distancesOf(column),
      },
    };
  });
}

/** `reference` may be a part of the profile's rows, counted on the same bins. */
export function compareWithReference(
  profile: ColumnProfile,
  counts: Float64Array,
  reference: Float64Array = profile.counts,
): { effect: number; pValue: number } {
  const ordered = profile.schema.kind === "numeric";
  const [a, b] = [reference, counts].map((side) => (ordered ? side : poolUnreliableLevels(profile, side)));
  const enough = Math.min(sum(a), sum(b)) >= LEAST_JUDGED_ROWS;
  return { effect: binEffect(a, b, ordered), pValue: enough ? binPValue(a, b, ordered) : NaN };
}

/**
 * Levels that the reference saw once or twice, or that only just made its capped list, owe their place to luck:
 * their counts there run high. They are compared as one with the levels it did not list.
 */
export function poolUnreliableLevels(profile: ColumnProfile, counts: Float64Array): Float64Array {
  const other = counts.length - 1;
  const least = profile.counts[other] > 0 ? 2 * profile.counts[other - 1] + 10 : 5;
  const reliable = profile.counts.subarray(0, other).filter((count) => count >= least).length;
  return Float64Array.of(...counts.subarray(0, reliable), sum(counts.subarray(reliable)));
}

export function quantilesOf(sketch: QuantileSketch): Quantiles {
  const at = (p: number): number | null => finiteOrNull(sketch.quantile(p));
  return { p01: at(0.01), p05: at(0.05), p25: at(0.25), p50: at(0.5), p75: at(0.75), p95: at(0.95), p99: at(0.99) };
}

function distancesOf(
  column: ColumnSummary,
): Pick<DriftReport, "psi" | "jensenShannon" | "chiSquare" | "ks" | "wasserstein"> {
  const { counts: reference, digest } = column.profile;
  const { counts } = column.bins;
  const { ks, wasserstein } = digest ? cdfDistances(digest, column.quantiles.toState()) : { ks: NaN, wasserstein: NaN };
  return {
    psi: finiteOrNull(populationStabilityIndex(reference, counts)),
    jensenShannon: finiteOrNull(jensenShannonDistance(reference, counts)),
    chiSquare: sum(reference) > 0 && sum(counts) > 0 ? pearsonChiSquare(reference, counts).statistic : null,
    ks: finiteOrNull(ks),
    wasserstein: finiteOrNull(wasserstein),
  };
}
