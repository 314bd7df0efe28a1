// Turns a score into the chance that the row is positive (two classes) or predicted rightly (more classes).
import { countBelow } from "../stats/descriptive.js";
import type { OutcomeRule } from "./outcome-rule.js";
import type { Outcomes } from "./read-outcomes.js";

/** A rising curve through (scores[i], chances[i]), flat past its ends. */
export interface Calibration {
  readonly scores: readonly number[];
  readonly chances: readonly number[];
  /** The deciles of the scores it was fitted on, and its rows between them. Empty when taken at face value. */
  readonly deciles: readonly number[];
  readonly decileRows: readonly number[];
}

const LEAST_ROWS = 200;
const FACE_VALUE: Calibration = { scores: [0, 1], chances: [0, 1], deciles: [], decileRows: [] };

/** What the score is meant to be the chance of: 1 or 0 per row, NaN without a label. */
export function scoredEvent(task: OutcomeRule["task"], outcomes: Outcomes): Float64Array {
  if (task === "binary") return outcomes.deserved;
  return outcomes.actual.map((truth, row) => 1 - Math.sign(Math.abs(outcomes.predicted[row] - truth)));
}

/** Null when performance cannot be estimated: for a regression, or with neither labels nor probabilities. */
export function learnCalibration(rule: OutcomeRule, outcomes: Outcomes): Calibration | null {
  if (rule.task === "regression") return null;
  const happened = scoredEvent(rule.task, outcomes);
  const rows = [...happened.keys()].filter((row) => !Number.isNaN(happened[row] + outcomes.score[row]));
  if (rows.length < LEAST_ROWS) return rule.scoreIsProbability ? FACE_VALUE : null;
  return fitIsotonic(rows.map((row) => [outcomes.score[row], happened[row]]));
}

/** Isotonic regression by pooling adjacent violators (Zadrozny and Elkan, 2002). */
export function fitIsotonic(points: readonly (readonly [score: number, happened: number])[]): Calibration {
  const sorted = points.toSorted((a, b) => a[0] - b[0]);
  const blocks: { from: number; to: number; hits: number; rows: number }[] = [];
  for (let next = 0; next < sorted.length;) {
    let block = { from: sorted[next][0], to: sorted[next][0], hits: 0, rows: 0 };
    for (; sorted[next]?.[0] === block.to; next++) {
      block.hits += sorted[next][1];
      block.rows++;
    }
    for (let last = blocks.at(-1); last && last.hits / last.rows >= block.hits / block.rows; last = blocks.at(-1)) {
      block = { from: last.from, to: block.to, hits: last.hits + block.hits, rows: last.rows + block.rows };
      blocks.pop();
    }
    blocks.push(block);
  }
  const deciles = Array.from({ length: 9 }, (_, k) => sorted[Math.floor(((k + 1) * sorted.length) / 10)][0]);
  const decileRows = new Array<number>(10).fill(0);
  for (const [score] of sorted) decileRows[countBelow(deciles, score)]++;
  return {
    scores: blocks.flatMap((block) => [block.from, block.to]),
    chances: blocks.flatMap((block) => [block.hits / block.rows, block.hits / block.rows]),
    deciles,
    decileRows,
  };
}

export function calibrate({ scores, chances }: Calibration, score: number): number {
  if (Number.isNaN(score)) return NaN;
  const above = countBelow(scores, score);
  if (above === 0 || above === scores.length) return chances[above === 0 ? 0 : above - 1];
  const along = (score - scores[above - 1]) / (scores[above] - scores[above - 1]);
  return chances[above - 1] + along * (chances[above] - chances[above - 1]);
}
