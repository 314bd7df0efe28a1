// From conditions that hold to fewer that still do. Below a precision of 1, dropping one can make room to drop another.
import { type Condition, type Holds, without } from "./rule.js";

/** Subsets of more conditions than this are too many to try. */
export const MOST_ENUMERATED = 16;

/** The paper's Algorithm 1, repeated until no one condition can go, which a single pass does not ensure. */
export async function dropConditions(start: readonly Condition[], holds: Holds): Promise<readonly Condition[]> {
  let kept = start;
  for (let place = 0, refusals = 0; refusals < kept.length;) {
    const shorter = without(kept, kept[place]);
    if (await holds(shorter)) [kept, refusals] = [shorter, 0];
    else [place, refusals] = [place + 1, refusals + 1];
    if (place >= kept.length) place = 0;
  }
  return kept;
}

/** Drops a long run of the first conditions in a few tests, by halving, where dropping them in turn takes one each. */
export async function dropWeakest(start: readonly Condition[], holds: Holds): Promise<readonly Condition[]> {
  let [dropped, tooMany] = [0, start.length + 1];
  while (tooMany - dropped > 1) {
    const middle = (dropped + tooMany) >> 1;
    if (await holds(start.slice(middle))) dropped = middle;
    else tooMany = middle;
  }
  return start.slice(dropped);
}

/**
 * The smallest subset of `among` that holds, if it is shorter than `best`, and otherwise `best`.
 * Null when there are too many conditions, or the time ends first.
 */
export async function smallestSubset(
  among: readonly Condition[],
  best: readonly Condition[],
  holds: Holds,
  isOutOfTime: () => boolean,
): Promise<readonly Condition[] | null> {
  if (among.length > MOST_ENUMERATED) return null;
  for (let size = 0; size < best.length; size++) {
    for (const subset of subsetsOf(among, size)) {
      if (isOutOfTime()) return null;
      if (await holds(subset)) return subset;
    }
  }
  return best;
}

function* subsetsOf<Item>(items: readonly Item[], size: number): Generator<Item[]> {
  if (size === 0) {
    yield [];
    return;
  }
  for (let last = items.length - 1; last >= size - 1; last--)
    for (const rest of subsetsOf(items.slice(0, last), size - 1)) yield [...rest, items[last]];
}
