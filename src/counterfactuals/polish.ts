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
    const price = (j: number): number => costOfMove(space[j], origin[j], start[j]);
    const changed = [...space.keys()].filter((j) => price(j) > 0).sort((a, b) => price(b) - price(a));
    for (const j of changed) {
      const undone = yield* search.tryRow(withValue(row, j, origin[j]));
      if (undone.valid) row = undone.row;
    }
    for (const j of changed) {
      if (space[j].kind === "category" || row[j] === origin[j]) continue;
      const [fixed, distance] = [row, row[j] - origin[j]];
      row = yield* bisect(search, row, (share) => withValue(fixed, j, search.snap(j, origin[j] + share * distance)));
    }
    if (row === start) break;
  }
  return row;
}

/** The valid row closest to the start of a path that is refused at 0 and reaches `valid` at 1. */
export function* bisect(search: Search, valid: Row, path: (share: number) => Row): Steps<Row> {
  let [low, high] = [0, 1];
  let [refused, accepted] = [path(0), valid];
  for (let halving = 0; halving < HALVINGS; halving++) {
    const middle = (low + high) / 2;
    const row = path(middle);
    // Rounding soon gives a row whose fate is known.
    if (isSame(row, accepted)) high = middle;
    else if (!isSame(row, refused) && (yield* search.tryRow(row)).valid) [high, accepted] = [middle, row];
    else [low, refused] = [middle, row];
  }
  return accepted;
}

function isSame(a: Row, b: Row): boolean {
  return a.every((value, j) => Object.is(value, b[j]));
}
