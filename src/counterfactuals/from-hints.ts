import type { Row } from "../models/rows.js";
import type { CounterfactualGenerator } from "./generator.js";
import { improve } from "./grad-search.js";
import { runSearches } from "./scheduler.js";

/** A hint lies on another model's boundary, so it often has to be carried a little further. */
const STRETCHES = [1, 1.02, 1.1, 1.25, 1.5, 2, 4];

/**
 * Starts from changes that are known to work on a similar model.
 * @param hints By the origin they belong to, which must be the very array that is searched.
 */
export function fromHints(hints: ReadonlyMap<Row, Row>): CounterfactualGenerator {
  return {
    name: "from-hints",
    needs: ["labels"],
    propose: (problem, origins) =>
      runSearches(problem, origins, function* (search) {
        const { origin, space } = search;
        const hint = hints.get(origin);
        if (hint === undefined) return;
        const stretched = STRETCHES.map((factor) =>
          hint.map((to, j) => (space[j].kind === "category" ? to : origin[j] + factor * (to - origin[j]))),
        );
        const trials = yield* search.tryRows(stretched.map((row) => search.project(row)));
        yield* improve(search, search.ranked(trials)[0] ?? null);
      }),
  };
}
