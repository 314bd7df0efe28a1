// Changes of one feature at a time. They find the narrow leaves and the categories that random probes pass by.
import { type Row, withValue } from "../models/rows.js";
import type { Search, Steps, Trial } from "./search.js";

/** With many numeric features each gets fewer landmarks, so that one scan stays near this many rows. */
const SCAN_ROWS = 1000;

/** Tries the landmarks of each of `features` on `base`, leaving out rows that could not beat the best answer. */
export function* trySingleMoves(search: Search, base: Row, features: readonly number[]): Steps<Trial[]> {
  const rows = features.flatMap((j) => {
    const { landmarks, kind } = search.space[j];
    const stride = kind === "category" ? 1 : Math.ceil((landmarks.length * features.length) / SCAN_ROWS);
    const kept = landmarks.filter((_, i) => i % stride === 0 || i === landmarks.length - 1);
    const values = new Set(kept.map((value) => search.snap(j, value)));
    values.delete(base[j]);
    return [...values].map((value) => withValue(base, j, value));
  });
  return yield* search.tryRows(rows.filter((row) => search.cost(row) < search.bestCost));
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
