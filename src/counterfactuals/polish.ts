// Makes a valid row cheaper. On trees this matters more than the search before it.
import { type Row, withValue } from "../models/rows.js";
import { isSameRow } from "./changes.js";
import type { Search, Steps } from "./search.js";
import { costOfMove } from "./space.js";

const PASSES = 2;
/** As fine as 12 halvings. */
const ROUNDS = 6;

/** Undoes each change that is not needed, dearest first, then shortens the numeric ones that are. */
export function* polish(search: Search, valid: Row): Steps<Row> {
  const { origin, space } = search;
  let row = valid;
  for (let pass = 0; pass < PASSES; pass++) {
    const start = row;
    row = yield* undoNeedless(search, row);
    for (const j of dearestFirst(search, row)) {
      if (space[j].kind === "category") continue;
      const [fixed, distance] = [row, row[j] - origin[j]];
      row = yield* bisect(search, row, (share) => withValue(fixed, j, search.snap(j, origin[j] + share * distance)));
    }
    // A second pass is for changes that the shortening of others has made needless or slack.
    if (row === start || dearestFirst(search, row).length === 1) break;
  }
  return row;
}

/** Gives each changed feature its own value back, dearest first, whenever the row stays valid. */
export function* undoNeedless(search: Search, valid: Row): Steps<Row> {
  let row = valid;
  for (const j of dearestFirst(search, valid)) {
    const undone = yield* search.tryRow(withValue(row, j, search.origin[j]));
    if (undone.valid) row = undone.row;
  }
  return row;
}

function dearestFirst({ origin, space }: Search, row: Row): number[] {
  const price = (j: number): number => costOfMove(space[j], origin[j], row[j]);
  return [...space.keys()].filter((j) => price(j) > 0).sort((a, b) => price(b) - price(a));
}

/**
 * The valid row closest to the start of a path that is refused at 0 and reaches `valid` at 1. Each round cuts the
 * stretch in four, since a call of the model costs far more than a row in it.
 */
export function* bisect(search: Search, valid: Row, path: (share: number) => Row): Steps<Row> {
  let [low, width] = [0, 1];
  let [refused, accepted] = [path(0), valid];
  for (let round = 0; round < ROUNDS; round++) {
    width /= 4;
    const rows = [path(low + width), path(low + 2 * width), path(low + 3 * width)];
    // Rounding soon gives rows whose fate is known.
    const unknown = rows.filter((row, i) => !isSameRow(row, rows[i - 1] ?? refused) && !isSameRow(row, accepted));
    accepted = (yield* search.tryRows(unknown)).find((trial) => trial.valid)?.row ?? accepted;
    for (const row of rows) {
      if (isSameRow(row, accepted)) break;
      low += width;
      refused = row;
    }
  }
  return accepted;
}
