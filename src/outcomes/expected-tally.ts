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
}

export const NOTHING_EXPECTED: ExpectedTally = {
  rows: 0,
  correct: 0,
  variance: 0,
  selected: 0,
  positives: 0,
  truePositives: 0,
};

export function expectedTallyOf(
  task: OutcomeRule["task"],
  calibration: Calibration,
  outcomes: Outcomes,
): ExpectedTally {
  const tally = { ...NOTHING_EXPECTED };
  for (let row = 0; row < outcomes.length; row++) {
    const chance = calibrate(calibration, outcomes.score[row]);
    const selected = task === "binary" ? outcomes.selected[row] : 1;
    if (Number.isNaN(chance + selected)) continue;
    tally.rows++;
    tally.correct += selected === 1 ? chance : 1 - chance;
    tally.variance += chance * (1 - chance);
    tally.selected += selected;
    tally.positives += chance;
    tally.truePositives += selected * chance;
  }
  return tally;
}

export function addExpected(a: ExpectedTally, b: ExpectedTally): ExpectedTally {
  const total = { ...a };
  for (const field of Object.keys(total) as (keyof ExpectedTally)[]) total[field] += b[field];
  return total;
}
