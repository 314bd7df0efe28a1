// Changes of one feature at a time. They find the narrow leaves and the categories that random probes pass by.
import { type Row, withValue } from "../models/rows.js";
import type { Search, Steps, Trial } from "./search.js";
import { costOfMove } from "./space.js";

/** With many numeric features each gets fewer landmarks, so that one scan stays near this many rows. */
const SCAN_ROWS = 400;

/** Tries the landmarks of each of `features` on `base`, leaving out rows that could not beat the best answer. */
export function* trySingleMoves(search: Search, base: Row, features: readonly number[]): Steps<Trial[]> {
  const { space, origin } = search;
  const spare = search.bestCost - search.cost(base);
  const rows: Row[] = [];
  for (const j of features) {
    const { landmarks, kind } = space[j];
    const stride = kind === "category" ? 1 : Math.ceil((landmarks.length * features.length) / SCAN_ROWS);
    const affordable = spare + costOfMove(space[j], origin[j], base[j]);
    let previous = NaN;
    for (let i = 0; i < landmarks.length; i++) {
      if (i % stride !== 0 && i !== landmarks.length - 1) continue;
      const value = search.snap(j, landmarks[i]);
      const isNew = value !== previous && value !== base[j];
      if (isNew && costOfMove(space[j], origin[j], value) < affordable) rows.push(withValue(base, j, value));
      previous = value;
    }
  }
  return yield* search.tryRows(rows);
}

/**
 * From `base`, keeps making the single move that gains the most margin for its cost. Gives the cheapest valid row
 * that it meets, and stops once no move helps or every further one costs more than the best answer.
 */
export function* climb(search: Search, base: Row, features: readonly number[], mostMoves: number): Steps<Row | null> {
  let here = yield* search.tryRow(base);
  let found: Row | null = null;
  for (let move = 0; move < mostMoves && !here.valid; move++) {
    const trials = yield* trySingleMoves(search, here.row, features);
    found = search.ranked(trials)[0] ?? found;
    const next = bestBuy(
      search,
      here,
      trials.filter(({ valid }) => !valid),
    );
    if (next === null) break;
    here = next;
  }
  return found;
}

/** The trial with the most margin gained over `from` per unit of added cost; null when none gains any. */
export function bestBuy(search: Search, from: Trial, trials: readonly Trial[]): Trial | null {
  const spent = search.cost(from.row);
  let [best, bestRate]: [Trial | null, number] = [null, 0];
  for (const trial of trials) {
    // The constant keeps a climb from spending its few moves on tiny gains.
    const rate = (trial.margin - from.margin) / (Math.max(search.cost(trial.row) - spent, 0) + 0.1);
    if (rate > bestRate) [best, bestRate] = [trial, rate];
  }
  return best;
}
