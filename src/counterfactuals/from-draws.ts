// What MCCE, the TVAE and diffusion share: drawn rows are ranked, scored in that order, and rid of needless changes.
import type { Model } from "../models/model.js";
import type { Row } from "../models/rows.js";
import { bySparsityThenGower, closenessOf, isSameRow, patternOf } from "./changes.js";
import type { CounterfactualGenerator, Problem } from "./generator.js";
import { undoNeedless } from "./polish.js";
import { runSearches } from "./scheduler.js";
import type { Search, Steps } from "./search.js";
import type { Space } from "./space.js";

/** All that drawing depends on. No model's decisions are among it, so two versions can score the same draws. */
export interface Drawing extends Pick<Problem, "space" | "reference" | "seed" | "deadline"> {
  readonly fixed: readonly number[];
  /** The features to draw. */
  readonly free: readonly number[];
  readonly onProgress?: (step: string, fraction: number) => void;
}

export interface Draw {
  readonly row: Row;
  /** The fixed values were written over those that were drawn. */
  readonly approximate: boolean;
}

/** One row's candidates, which keep its constraints. */
export type Draws = (search: Pick<Search, "origin" | "random">) => Draw[];
export type Drawer = (drawing: Drawing) => Promise<Draws>;

export interface DrawOptions {
  /** K: the most rows that are drawn for one search. */
  readonly candidates: number;
  /** The most answers for one row. 1 by default. */
  readonly count?: number;
  /** Whether to undo the changes that a drawn row does not need. On by default. */
  readonly restore?: boolean;
  /** Told of training and drawing, which come before the searches. */
  readonly onProgress?: Drawing["onProgress"];
}

export interface DrawingGenerator extends CounterfactualGenerator {
  /** For each answer, the row as it was drawn. Undoing changes can lead away from what is realistic. */
  readonly drawn: WeakMap<Row, Draw>;
}

/** Searches run in groups whose candidates hold about this many cells. */
const GROUP_CELLS = 2e6;
const FIRST_BATCH = 32;
const LARGEST_BATCH = 1024;
/** Many accepted rows come down to the same advice, so this many are looked at for each answer that is wanted. */
const TRIES_PER_ANSWER = 20;

export function rolesOf(space: Space, models: readonly Model[]): Pick<Drawing, "fixed" | "free"> {
  const features = [...space.keys()];
  const isFixed = (j: number): boolean => !space[j].mayRise && !space[j].mayFall;
  return {
    fixed: features.filter(isFixed),
    free: features.filter((j) => !isFixed(j) && models.some(({ uses }) => uses[j] !== "unused")),
  };
}

export function groupSize(space: Space, candidates: number): number {
  return Math.ceil(GROUP_CELLS / (candidates * space.length));
}

export function fromDraws(name: string, drawer: Drawer, options: DrawOptions): DrawingGenerator {
  const { candidates, count = 1, restore = true } = options;
  const drawn = new WeakMap<Row, Draw>();

  /** Scores in rank order, so that most candidates are never scored. `answers` outlives a search cut short. */
  function* plan(search: Search, draws: Draws, answers: Row[]): Steps {
    const ranked = closestFirst(search, draws(search));
    const patterns = new Set<string>();
    let tries = TRIES_PER_ANSWER * count;
    for (let start = 0, size = FIRST_BATCH; start < ranked.length; size = Math.min(2 * size, LARGEST_BATCH)) {
      const batch = ranked.slice(start, (start += size));
      for (const [i, trial] of (yield* search.tryRows(batch.map(({ row }) => row))).entries()) {
        if (!trial.valid) continue;
        const row = (restore ? yield* undoNeedless(search, trial.row) : trial.row).slice();
        const pattern = patternOf(search.space, search.origin, row);
        if (!patterns.has(pattern)) answers.push(row);
        patterns.add(pattern);
        drawn.set(row, { row: trial.row.slice(), approximate: batch[i].approximate });
        if (answers.length === count || --tries === 0) return;
      }
    }
  }

  return {
    name,
    needs: ["labels"],
    drawn,
    async propose(problem, origins) {
      if (origins.length === 0) return [];
      const { space, decider } = problem;
      const draws = await drawer({ ...problem, ...rolesOf(space, [decider.model]), onProgress: options.onProgress });
      const answers = origins.map((): Row[] => []);
      const size = groupSize(space, candidates);
      for (let start = 0; start < origins.length; start += size) {
        const group = origins.slice(start, start + size);
        const onProgress = (done: number): void => problem.onProgress?.((start + done * group.length) / origins.length);
        await runSearches({ ...problem, onProgress }, group, (search, i) => plan(search, draws, answers[start + i]));
      }
      return answers;
    },
  };
}

/** By how few features differ and then by Gower's distance, without repeats. */
function closestFirst({ space, origin }: Search, draws: readonly Draw[]): Draw[] {
  const measured = draws.map(({ row, approximate }) => {
    const { sparsity, gowerSum } = closenessOf(space, origin, row);
    return { row, approximate, sparsity, gowerSum };
  });
  return measured.sort(bySparsityThenGower).filter(({ row }, i) => i === 0 || !isSameRow(row, measured[i - 1].row));
}
