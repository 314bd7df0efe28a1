import type { Decisions } from "../models/decider.js";
import { type Row, stackRows } from "../models/rows.js";
import type { Problem } from "./generator.js";
import { Search, type Steps } from "./search.js";
import type { Slopes } from "./slopes.js";

/** Searches join a round until it holds this many cells, which bounds memory however many rows there are. */
const ROUND_CELLS = 500_000;

interface Running {
  readonly index: number;
  readonly search: Search;
  readonly steps: Steps;
  evaluations: number;
  /** The answer to its last request; null before the first. */
  answer: Decisions | Float64Array | null;
}

/** Advances one search per row, all together: each round's requests go to the model as one batch. */
export async function runSearches(
  problem: Problem,
  origins: readonly Row[],
  plan: (search: Search, index: number) => Steps,
  slopes?: Slopes,
): Promise<Row[][]> {
  const width = problem.space.length;
  const answers = origins.map((): Row[] => []);
  const waiting: Running[] = [];
  const sloping: { running: Running; row: Row }[] = [];
  let started = 0;
  let finished = 0;
  const start = (index: number): Running => {
    const search = new Search(problem, origins[index]);
    return { index, search, steps: plan(search, index), evaluations: 0, answer: null };
  };

  while (finished < origins.length) {
    problem.deadline.check();
    const round: { running: Running; count: number }[] = [];
    const rows: Row[] = [];
    while ((rows.length + sloping.length) * width < ROUND_CELLS && (waiting.length > 0 || started < origins.length)) {
      const running = waiting.shift() ?? start(started++);
      const step = running.answer ? running.steps.next(running.answer) : running.steps.next();
      if (
        step.done ||
        (running.evaluations += "slopeAt" in step.value ? 1 : step.value.length) > problem.maxEvaluations
      ) {
        if (running.search.best) answers[running.index].push(running.search.best.row);
        finished++;
        problem.onProgress?.(finished / origins.length);
      } else if ("slopeAt" in step.value) sloping.push({ running, row: step.value.slopeAt });
      else {
        round.push({ running, count: step.value.length });
        for (const row of step.value) rows.push(row);
      }
    }
    // A call for slopes is dear however few it is for, so they wait until no search can go on without one.
    if (rows.length === 0) {
      const found = slopes?.(sloping.map(({ row }) => row));
      sloping.splice(0).forEach(({ running }, i) => {
        running.answer = found?.[i] ?? new Float64Array(width);
        waiting.push(running);
      });
      continue;
    }
    const { accepted, margins } = await problem.decider.decide(stackRows(rows, width));
    let end = 0;
    for (const { running, count } of round) {
      end += count;
      running.answer = {
        accepted: accepted.subarray(end - count, end),
        margins: margins.subarray(end - count, end),
      };
      waiting.push(running);
    }
  }
  return answers;
}
