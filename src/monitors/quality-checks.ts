// The faults that one column can have. Each compares a share of the window's rows with the reference's.
import { compareWithReference, LEAST_JUDGED_ROWS } from "../evaluation/column-report.js";
import { ordinaryEffect } from "../profile/variation.js";
import { sum } from "../stats/descriptive.js";
import { rateOf, type Share, sharesPValue } from "../stats/proportions.js";
import type { ColumnSummary } from "../windows/column-summary.js";
import { amount, listOf, percent, quote } from "./wording.js";

export interface Fault {
  readonly topic: string;
  readonly clause: string;
  /** The share of rows it touches. */
  readonly share: number;
  readonly explainsDrift: boolean;
}

export interface Inspection {
  readonly column: ColumnSummary;
  readonly rows: number;
  readonly minShare: number;
  readonly minEffect: number;
  /** The false-alarm rate left for one check of one column. */
  readonly alpha: number;
}

/** These two are also what a plain shift of the population looks like. */
export const OUT_OF_RANGE = "out of range";
export const VANISHED = "vanished categories";

/** A column has the first of these faults that it shows: each earlier one would explain the later ones. */
export const QUALITY_CHECKS: readonly ((inspection: Inspection) => Fault | null)[] = [
  wrongType,
  nonFinite,
  missingRate,
  unseenCategories,
  stuckValue,
  outOfRange,
  vanishedCategories,
];

export const NEW_COLUMN = "new column";

export function appearance(name: string, share: number): Fault {
  const clause = `${quote(name)}, which the reference lacks, has appeared in ${percent(share)} of rows`;
  return { topic: NEW_COLUMN, clause, share, explainsDrift: false };
}

function hasRisen({ minShare, alpha }: Inspection, before: Share, now: Share): boolean {
  return rateOf(now) - rateOf(before) >= minShare && sharesPValue(before, now) < alpha;
}

function faultShares({ column, rows }: Inspection, fault: keyof ColumnSummary["faults"]): [Share, Share] {
  return [
    { hits: column.profile.faults[fault], trials: column.profile.rows },
    { hits: column.faults[fault], trials: rows },
  ];
}

function wrongType(inspection: Inspection): Fault | null {
  const [before, now] = faultShares(inspection, "wrongType");
  if (sum(inspection.column.profile.counts) === 0 || !hasRisen(inspection, before, now)) return null;
  const clause = `${quote(inspection.column.name)} is text in ${percent(rateOf(now))} of rows, where it used to be a number`;
  return { topic: "type", clause, share: rateOf(now), explainsDrift: true };
}

function nonFinite(inspection: Inspection): Fault | null {
  const [before, now] = faultShares(inspection, "nonFinite");
  if (!hasRisen(inspection, before, now)) return null;
  const clause = `${quote(inspection.column.name)} is infinite in ${percent(rateOf(now))} of rows`;
  return { topic: "non-finite", clause, share: rateOf(now), explainsDrift: true };
}

function missingRate(inspection: Inspection): Fault | null {
  const { column, rows } = inspection;
  const [before, now] = faultShares(inspection, "missing");
  const change = Math.abs(rateOf(now) - rateOf(before));
  // A rate that is already high must move further: from 30% to 31% is no news.
  const least = Math.max(
    ordinaryEffect(column.profile.missingVariation, rows),
    0.25 * Math.min(rateOf(before), 1 - rateOf(before)),
  );
  if (change <= least || !(hasRisen(inspection, before, now) || hasRisen(inspection, now, before))) return null;
  if (before.hits === before.trials) return appearance(column.name, 1 - rateOf(now));
  const clause =
    now.hits === rows
      ? `${quote(column.name)} has disappeared: it is missing in every row`
      : `${quote(column.name)} is missing in ${percent(rateOf(now))} of rows, against ${percent(rateOf(before))} in the reference`;
  return { topic: "missing", clause, share: change, explainsDrift: restIsUnchanged(inspection, []) };
}

function unseenCategories(inspection: Inspection): Fault | null {
  const { profile, bins, categories, name } = inspection.column;
  const { schema, counts } = profile;
  // A reference with more levels than it lists cannot tell a new one from a rare one.
  if (schema.kind !== "categorical" || counts[schema.levels.length] > 0) return null;
  // Good and Turing: new levels are to be expected about as often as the reference saw a level only once.
  const before = { hits: counts.filter((count) => count === 1).length, trials: sum(counts) };
  const now = { hits: bins.counts[schema.levels.length], trials: sum(bins.counts) };
  if (!hasRisen(inspection, before, now)) return null;
  const known = new Set(schema.levels);
  const unseen = categories.ranked().filter(([level]) => !known.has(level));
  const isNumber = (level: string): boolean => !Number.isNaN(Number(level));
  const retyped = unseen.length > 0 && unseen.every(([level]) => isNumber(level)) && !schema.levels.some(isNumber);
  // A value that only a few rows share may identify them, so it is not named.
  const common = unseen.filter(([, rows]) => rows >= LEAST_JUDGED_ROWS).map(([level]) => quote(level));
  const clause = retyped
    ? `${quote(name)} is a number in ${percent(rateOf(now))} of rows, where it used to be text`
    : `${quote(name)} has categories that the reference lacks in ${percent(rateOf(now))} of rows${common.length > 0 ? ` (${listOf(common)})` : ""}`;
  return { topic: retyped ? "type" : "unseen categories", clause, share: rateOf(now), explainsDrift: true };
}

function stuckValue({ column, alpha }: Inspection): Fault | null {
  const { counts, longestRun } = column.profile;
  const present = sum(column.bins.counts);
  const distinct = column.isNumeric ? column.quantiles.toState().means.length : column.categories.ranked().length;
  if (distinct !== 1 || present < Math.max(LEAST_JUDGED_ROWS, 2 * longestRun)) return null;
  const varied = { hits: sum(counts) - Math.max(...counts), trials: sum(counts) };
  if (!(sharesPValue(varied, { hits: 0, trials: present }) < alpha)) return null;
  return {
    topic: "stuck",
    clause: `${quote(column.name)} is stuck: every row has the same value`,
    share: 1,
    explainsDrift: true,
  };
}

/** With more than this outside, the column has moved as a whole, and that is drift. */
const LARGEST_STRAY_SHARE = 0.5;

function outOfRange(inspection: Inspection): Fault | null {
  const { column } = inspection;
  const { counts, digest, variation, isCounter } = column.profile;
  if (digest === null || digest.means.length < 2 || isCounter) return null;
  const last = counts.length - 1;
  // A column that swings will pass its old extremes, so only far values count.
  const outside = variation.length > 0 ? [0, last] : [0, 1, last - 1, last];
  const now = { hits: sum(outside.map((bin) => column.bins.counts[bin])), trials: sum(column.bins.counts) };
  // Even an unchanged column passes the reference's two extremes at this rate.
  if (rateOf(now) > LARGEST_STRAY_SHARE || !hasRisen(inspection, { hits: 2, trials: sum(counts) }, now)) return null;
  const range = `${amount(digest.means[0])} to ${amount(digest.means[digest.means.length - 1])}`;
  const clause = `${quote(column.name)} is outside its range of ${range} in ${percent(rateOf(now))} of rows`;
  return { topic: OUT_OF_RANGE, clause, share: rateOf(now), explainsDrift: restIsUnchanged(inspection, outside) };
}

function vanishedCategories(inspection: Inspection): Fault | null {
  const { profile, bins, name } = inspection.column;
  const { schema, counts } = profile;
  if (schema.kind !== "categorical" || profile.variation.length > 0) return null;
  const none = { hits: 0, trials: sum(bins.counts) };
  const total = sum(counts);
  const strict = { ...inspection, alpha: inspection.alpha / schema.levels.length };
  const gone = [...schema.levels.keys()].filter(
    (level) => bins.counts[level] === 0 && hasRisen(strict, none, { hits: counts[level], trials: total }),
  );
  if (gone.length === 0) return null;
  const share = sum(gone.map((level) => counts[level])) / total;
  const clause = `${quote(name)} no longer has ${listOf(gone.map((level) => quote(schema.levels[level])))}, which made up ${percent(share)} of the reference`;
  return { topic: VANISHED, clause, share, explainsDrift: restIsUnchanged(inspection, gone) };
}

/** Whether the column looks like its reference once some bins are set aside. */
function restIsUnchanged({ column, minEffect }: Inspection, setAside: readonly number[]): boolean {
  const without = (counts: Float64Array): Float64Array =>
    counts.map((count, bin) => (setAside.includes(bin) ? 0 : count));
  const { effect, pValue } = compareWithReference(
    column.profile,
    without(column.bins.counts),
    without(column.profile.counts),
  );
  return !(
    pValue < 0.01 && effect >= Math.max(minEffect, ordinaryEffect(column.profile.variation, sum(column.bins.counts)))
  );
}
