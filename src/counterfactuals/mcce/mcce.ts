import { type Row, rowAt, type Rows } from "../../models/rows.js";
import { bySparsityThenGower, closenessOf, isSameRow, patternOf } from "../changes.js";
import type { CounterfactualGenerator, Problem } from "../generator.js";
import { undoNeedless } from "../polish.js";
import { sampleRows } from "../sample-rows.js";
import { runSearches } from "../scheduler.js";
import type { Search, Steps } from "../search.js";
import { type Chain, drawRow, fitChain } from "./chain.js";

export interface McceOptions {
  /** K: how many rows to draw for each search. */
  readonly candidates: number;
  /** The most answers for one row. 1 by default. */
  readonly count?: number;
  /** Whether to undo the changes that a drawn row does not need. On by default. */
  readonly restore?: boolean;
}

export interface Mcce extends CounterfactualGenerator {
  /** For each answer, the row as the trees drew it. Undoing changes can lead away from what is realistic. */
  readonly drawn: WeakMap<Row, Row>;
}

/** Fitting takes time in proportion to rows × features², so wide tables are fitted on fewer rows. */
const MOST_FITTED_CELLS = 2e7;
const LEAST_FITTED_ROWS = 200;
/** Searches run in groups whose candidates hold about this many cells. */
const GROUP_CELLS = 2e6;
const FIRST_BATCH = 32;
const LARGEST_BATCH = 1024;
/** Many accepted rows come down to the same advice, so this many are looked at for each answer that is wanted. */
const TRIES_PER_ANSWER = 20;

/**
 * Realistic counterfactuals: rows drawn from conditional trees, ranked by how few features differ and then by Gower's
 * distance. The draws do not depend on the model's decisions.
 *
 * Redelmeier, Jullum, Aas and Løland, "MCCE: Monte Carlo Sampling of Realistic Counterfactual Explanations", 2021,
 * as set out in Ohrt, "Probabilistic Tabular Diffusion for Counterfactual Explanation Synthesis", 2023.
 */
export function mcce({ candidates, count = 1, restore = true }: McceOptions): Mcce {
  const drawn = new WeakMap<Row, Row>();

  /** Scores in rank order, so that most candidates are never scored. `answers` outlives a search cut short. */
  function* plan(search: Search, chain: Chain, answers: Row[]): Steps {
    const ranked = rankedDraws(search, chain, candidates);
    const patterns = new Set<string>();
    let tries = TRIES_PER_ANSWER * count;
    for (let start = 0, size = FIRST_BATCH; start < ranked.length; size = Math.min(2 * size, LARGEST_BATCH)) {
      for (const trial of yield* search.tryRows(ranked.slice(start, (start += size)))) {
        if (!trial.valid) continue;
        const row = (restore ? yield* undoNeedless(search, trial.row) : trial.row).slice();
        const pattern = patternOf(search.space, search.origin, row);
        if (!patterns.has(pattern)) answers.push(row);
        patterns.add(pattern);
        drawn.set(row, trial.row.slice());
        if (answers.length === count || --tries === 0) return;
      }
    }
  }

  return {
    name: "mcce",
    needs: ["labels"],
    drawn,
    async propose(problem, origins) {
      if (origins.length === 0) return [];
      const chain = chainFor(problem);
      const answers = origins.map((): Row[] => []);
      const size = Math.ceil(GROUP_CELLS / (candidates * problem.space.length));
      for (let start = 0; start < origins.length; start += size) {
        const group = origins.slice(start, start + size);
        const onProgress = (done: number): void => problem.onProgress?.((start + done * group.length) / origins.length);
        await runSearches({ ...problem, onProgress }, group, (search, i) => plan(search, chain, answers[start + i]));
      }
      return answers;
    },
  };
}

function chainFor({ space, reference, decider, seed, deadline }: Problem): Chain {
  const features = [...space.keys()];
  const fixed = features.filter((j) => !space[j].mayRise && !space[j].mayFall);
  const free = features.filter((j) => !fixed.includes(j) && decider.model.uses[j] !== "unused");
  const most = Math.max(LEAST_FITTED_ROWS, Math.floor(MOST_FITTED_CELLS / space.length ** 2));
  return fitChain(space, sampleRows(reference, most, seed), fixed, free, deadline);
}

/** Closest first, without repeats. A larger `count` draws the same rows and then more. */
export function rankedDraws({ space, origin, random }: Search, chain: Chain, count: number): Row[] {
  const pool: Rows = { count, width: space.length, values: new Float64Array(count * space.length) };
  const draws = Array.from({ length: count }, (_, index) => {
    const row = rowAt(pool, index);
    drawRow(chain, space, origin, random, row);
    const { sparsity, gowerSum } = closenessOf(space, origin, row);
    return { row, sparsity, gowerSum };
  });
  const rows = draws.sort(bySparsityThenGower).map(({ row }) => row);
  return rows.filter((row, index) => index === 0 || !isSameRow(row, rows[index - 1]));
}
