// Makes a valid row cheaper. On trees this matters more than the search before it.
import { type Row, withValue } from "../models/rows.js";
import type { Search, Steps } from "./search.js";
import { costOfMove } from "./space.js";

const PASSES = 2;
const HALVINGS = 12;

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
    if (row === start) break;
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

/** The valid row closest to the start of a path that is refused at 0 and reaches `valid` at 1. */
export function* bisect(search: Search, valid: Row, path: (share: number) => Row): Steps<Row> {
  let [low, high] = [0, 1];
  let [refused, accepted] = [path(0), valid];
  for (let halving = 0; halving < HALVINGS; halving++) {
    const middle = (low + high) / 2;
    const row = path(middle);
    // Rounding soon gives a row whose fate is known.
    if (isSameRow(row, accepted)) high = middle;
    else if (!isSameRow(row, refused) && (yield* search.tryRow(row)).valid) [high, accepted] = [middle, row];
    else [low, refused] = [middle, row];
  }
  return accepted;
}

export function isSameRow(a: Row, b: Row): boolean {
  return a.every((value, j) => Object.is(value, b[j]));
}
