import type { Row } from "../models/rows.js";
import { descend, type DescentOptions } from "./descend.js";
import type { CounterfactualGenerator } from "./generator.js";
import { Memo } from "./memo.js";
import { acceptedRows, tryDonors } from "./nearest.js";
import { polish } from "./polish.js";
import { rebalance } from "./rebalance.js";
import { runSearches } from "./scheduler.js";
import type { Search, Steps } from "./search.js";
import { bestBuy, climb, trySingleMoves } from "./single-moves.js";
import { slopesOf } from "./slopes.js";

type Descent = Pick<DescentOptions, "steps" | "exact">;

const MOST_PROBES = 50;
const IDLE_SHARE = 1 / 8;
const MOST_SWAPS = 6;
const MOST_CLIMBED_MOVES = 6;
const POLISHED_DONORS = 2;
const REBALANCINGS = 3;

/**
 * Cheap counterfactuals for any tabular model. It follows a network's gradient, and otherwise probes, more widely where
 * the model is flat, so it works on trees. docs/explain.md lists where it departs from the paper.
 *
 * Martinez Gil, Sarpatwar, Mukherjee and Vaculin, "Cost-Aware Counterfactuals for Black Box Explanations", 2023.
 *
 * @param steps Gradient steps per search.
 */
export function gradSearch(steps: number): CounterfactualGenerator {
  return {
    name: "grad-search",
    needs: ["labels"],
    async propose(problem, origins) {
      const donors = await acceptedRows(problem);
      const slopes = await slopesOf(problem.decider);
      const descent = { steps, exact: slopes !== undefined };
      return runSearches(problem, origins, (search) => plan(search, donors, descent), slopes);
    },
  };
}

/** Cheap stages come first, so that a search cut short by its budget still has an answer. */
function* plan(search: Search, donors: readonly Row[], descent: Descent): Steps {
  const { origin, numeric } = search;
  search.memo = new Memo(origin);
  yield* moveNumbers(search, origin);
  yield* swapCategories(search);
  for (const donor of (yield* tryDonors(search, donors)).slice(0, POLISHED_DONORS)) yield* improve(search, donor);
  // A lone numeric feature has been scanned from end to end already.
  if (numeric.length > 1) yield* descendTwice(search, descent);
  // A probe or a passing point may have been cheaper than anything polished so far.
  yield* improve(search, search.best?.row ?? null);
  // Polishing is as fine as a share of the move that it starts from, which may have been a long one.
  if (search.best) yield* polish(search, search.best.row);
}

/** With the origin's categories, and then with those of the best answer. */
function* descendTwice(search: Search, { steps, exact }: Descent): Steps {
  const { origin, numeric } = search;
  // Few features need few directions.
  const probes = Math.min(MOST_PROBES, 2 * numeric.length + 2);
  const descent = { steps, exact, probes, widen: true, patience: Math.ceil(steps * IDLE_SHARE) };
  yield* improve(search, yield* descend(search, origin, descent));
  const found = search.best?.row;
  if (found && search.costOfCategories(found) > 0 && search.costOfCategories(found) < search.bestCost) {
    yield* improve(search, yield* descend(search, found, descent));
  }
}

function* moveNumbers(search: Search, base: Row): Steps {
  yield* improve(search, yield* rebalance(search, base));
  yield* improve(search, yield* climb(search, base, search.numeric, MOST_CLIMBED_MOVES));
}

/** A model that takes categories cannot be probed between them, so they are swapped one by one, best buy first. */
function* swapCategories(search: Search): Steps {
  let here = yield* search.tryRow(search.origin);
  for (let swap = 0; swap < MOST_SWAPS && !here.valid; swap++) {
    const next = bestBuy(search, here, yield* trySingleMoves(search, here.row, search.categorical));
    if (next === null) return;
    here = next;
    if (search.cost(here.row) < search.bestCost) yield* moveNumbers(search, here.row);
  }
}

/** Polishes a valid row, and rebalances it for as long as that makes it cheaper. */
export function* improve(search: Search, valid: Row | null): Steps {
  if (valid === null || !search.isNew(valid)) return;
  let row = yield* polish(search, valid);
  // Stages often lead to the same row, and its categories alone may cost more than the best answer.
  for (let round = 0; round < REBALANCINGS && (row === valid || search.isNew(row)); round++) {
    if (search.costOfCategories(row) >= search.bestCost) return;
    const balanced = yield* rebalance(search, row);
    if (balanced === null || search.cost(balanced) > 0.99 * search.cost(row)) return;
    row = yield* polish(search, balanced);
  }
}
