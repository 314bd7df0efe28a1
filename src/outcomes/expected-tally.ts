import { countBelow } from "../stats/descriptive.js";
import { type Calibration, calibrate } from "./calibration.js";
import type { OutcomeRule } from "./outcome-rule.js";
import type { Outcomes } from "./read-outcomes.js";

/** The confusion counts that calibrated scores lead one to expect, before any label has come. */
export interface ExpectedTally {
  readonly rows: number;
  readonly correct: number;
  /** The variance of the true number of correct rows around `correct`. */
  readonly variance: number;
  readonly selected: number;
  readonly positives: number;
  readonly truePositives: number;
  /** Per decile of the reference's scores, the summed standard deviations of the rows that rely on it. */
  readonly reliance: readonly number[];
}

export const NOTHING_EXPECTED: ExpectedTally = {
  rows: 0,
  correct: 0,
  variance: 0,
  selected: 0,
  positives: 0,
  truePositives: 0,
  reliance: new Array<number>(10).fill(0),
};

export function expectedTallyOf(
  task: OutcomeRule["task"],
  calibration: Calibration,
  outcomes: Outcomes,
): ExpectedTally {
  const tally = { ...NOTHING_EXPECTED, reliance: [...NOTHING_EXPECTED.reliance] };
  for (let row = 0; row < outcomes.length; row++) {
    const chance = calibrate(calibration, outcomes.score[row]);
    const selected = task === "binary" ? outcomes.selected[row] : 1;
    if (Number.isNaN(chance + selected)) continue;
    tally.rows++;
    tally.correct += selected === 1 ? chance : 1 - chance;
    tally.variance += chance * (1 - chance);
    tally.reliance[countBelow(calibration.deciles, outcomes.score[row])] += Math.sqrt(chance * (1 - chance));
    tally.selected += selected;
    tally.positives += chance;
    tally.truePositives += selected * chance;
  }
  return tally;
}

export function addExpected(a: ExpectedTally, b: ExpectedTally): ExpectedTally {
  const total = { ...a, reliance: a.reliance.map((spread, decile) => spread + b.reliance[decile]) };
  for (const field of ["rows", "correct", "variance", "selected", "positives", "truePositives"] as const)
    total[field] += b[field];
  return total;
}
