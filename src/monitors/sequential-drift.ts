// Page's (1954) CUSUM on each column's axes, for shifts too small for any one window to show.
import { axesOf, type ColumnProfile } from "../profile/column-profile.js";
import { minEffectOf } from "../settings/rules.js";
import { sum } from "../stats/descriptive.js";
import { normalQuantile } from "../stats/distributions.js";
import { binEffect } from "../stats/two-sample.js";
import { describeDrift, importanceOf } from "./describe-drift.js";
import { DISTRIBUTION } from "./drift.js";
import type { Finding, WindowMonitor } from "./monitor.js";

/** The least mean number of windows between false alarms, over all columns together. */
export const WINDOWS_BETWEEN_FALSE_ALARMS = 10_000;
/** The chance that the reference's own sampling error is larger than allowed for, which voids that bound. */
const UNLUCKY_REFERENCE = 0.002;
/** In standard deviations: the least distance between the allowance and where evidence starts to add up. */
const LEAST_SLACK = 0.025;
/** No single window may give more than this share of the evidence, so a passing spike raises nothing. */
const LARGEST_STEP = 0.3;
/** Evidence is capped a little past the threshold, so the finding ends soon after the shift does. */
const HEADROOM = 1.25;
/** Standard deviations per share of rows moved, for a normal column near its centre. */
const SHIFT_PER_SHARE = 2.5;

/** The log-likelihood ratio so far: per column and axis, one for a rise and one for a fall. */
type Evidence = readonly (readonly number[])[];

const axesByColumn = new WeakMap<ColumnProfile, Float64Array[]>();

/** A column that swings in the reference is left out: its swings would add up too. */
function watchedAxes(column: ColumnProfile): Float64Array[] {
  if (!axesByColumn.has(column)) axesByColumn.set(column, column.variation.length > 0 ? [] : axesOf(column));
  return axesByColumn.get(column) ?? [];
}

export const sequentialDriftMonitor: WindowMonitor<Evidence> = {
  name: "sequential drift",
  kind: "drift",
  judge(evaluation, rules, before) {
    if (!rules.drift.sequential) return { findings: [], state: [] };
    const columns = [...evaluation.summary.features, ...evaluation.summary.outputs];
    const directions = 2 * sum(columns.map(({ profile }) => watchedAxes(profile).length));
    const threshold = Math.log(directions * WINDOWS_BETWEEN_FALSE_ALARMS);
    const referenceError = -normalQuantile(UNLUCKY_REFERENCE / directions);

    const state = columns.map(({ name, profile, bins }, index) =>
      watchedAxes(profile).flatMap((axis, place) => {
        const allowance = referenceError / Math.sqrt(sum(profile.counts));
        const leastShift =
          (minEffectOf(rules, name) / 2) * Math.max(SHIFT_PER_SHARE, largestJump(axis, profile.counts));
        const tilt = 2 * Math.max(LEAST_SLACK, leastShift - allowance);
        return [tilt, -tilt].map((signed, side) => {
          const step = logLikelihoodRatio(axis, profile.counts, bins.counts, signed, allowance);
          const total = (before?.[index]?.[2 * place + side] ?? 0) + Math.min(step, LARGEST_STEP * threshold);
          return Math.min(Math.max(0, total), HEADROOM * threshold);
        });
      }),
    );
    const findings = columns
      .filter(({ bins }, index) => sum(bins.counts) > 0 && state[index].some((evidence) => evidence >= threshold))
      .map((column): Finding => ({
        kind: "drift",
        topic: DISTRIBUTION,
        subjects: [column.name],
        clause: `${describeDrift(column)}, a small shift that has lasted`,
        weight:
          binEffect(column.profile.counts, column.bins.counts, column.isNumeric) * importanceOf(evaluation, column),
        proven: true,
      }));
    return { findings, state };
  },
};

/** Against an exponential tilt of the reference's own bins, so the false-alarm bound holds for any shape. */
function logLikelihoodRatio(
  axis: Float64Array,
  reference: Float64Array,
  window: Float64Array,
  tilt: number,
  allowance: number,
): number {
  const normaliser = Math.log(sum(axis.map((score, bin) => reference[bin] * Math.exp(tilt * score))) / sum(reference));
  return sum(axis.map((score, bin) => window[bin] * (tilt * score - normaliser - Math.abs(tilt) * allowance)));
}

function largestJump(axis: Float64Array, counts: Float64Array): number {
  const used = axis.filter((_, bin) => counts[bin] > 0);
  return Math.max(...used.subarray(1).map((score, previous) => Math.abs(score - used[previous])));
}
