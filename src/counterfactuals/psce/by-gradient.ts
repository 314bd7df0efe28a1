// The paper's method. Its hinges do not enforce the set, so the iterates are tested and a row that fails is retried.
import { type Row, stackRows } from "../../models/rows.js";
import { encodeRows } from "../../training/row-coding.js";
import type { Problem } from "../generator.js";
import { sampleRows } from "../sample-rows.js";
import { costOf } from "../space.js";
import { type Answer, better } from "./answer.js";
import { fitAutoencoder } from "./autoencoder.js";
import { descend } from "./descent.js";
import { membershipOf, type SafeSet } from "./membership.js";
import { type Objective, objectiveOf, termsOf } from "./objective.js";
import type { DrawnNetwork } from "./sampler.js";
import { aimOf, batchOf } from "./samplers/drawn-network.js";
import type { PsceSettings } from "./settings.js";

/** How many of a row's iterates are screened at a time, and how many may be put to the fresh draws. */
const SCREENED_TOGETHER = 4;
const MOST_FRESH_TRIALS = 2;
/** Rows go on moving away once they are in the set, so a search for the closest may stop there. */
const FIRST_PAUSE = 25;

/** Trains the VAE on the problem's reference rows. */
export function objectiveFor(network: DrawnNetwork, problem: Problem, settings: PsceSettings): Objective {
  const { reference, seed, deadline } = problem;
  const coded = encodeRows(network.coding, sampleRows(reference, settings.vaeRows, seed));
  return objectiveOf(network, fitAutoencoder("variational", coded, { epochs: settings.vaeEpochs, seed, deadline }));
}

export async function findByGradient(
  problem: Problem,
  origins: readonly Row[],
  { set, objective, settings }: { set: SafeSet; objective: Objective; settings: PsceSettings },
): Promise<(Answer | undefined)[]> {
  const answers = origins.map((): Answer | undefined => undefined);
  const isOpen = (i: number): boolean => !answers[i]?.membership.inSet;
  const { steps, iterate } = settings;
  const size = batchOf(objective.network);
  const firstPause = iterate === "last" ? steps : FIRST_PAUSE;
  for (let attempt = 0; attempt <= settings.retries; attempt++) {
    const open = [...origins.keys()].filter(isOpen);
    const descent = { objective, aim: aimOf(set.target), terms: termsOf(settings, 0.5 ** attempt), steps, firstPause };
    for (let start = 0; start < open.length; start += size) {
      const places = open.slice(start, start + size);
      const batch = places.map((i) => origins[i]);
      for (const iterates of descend(problem, batch, descent)) {
        const untried = iterates.map((rows, i) => (isOpen(places[i]) ? rows : []));
        const accepted = await acceptedOf(problem, untried);
        const queues = accepted.map((rows, i) =>
          iterate === "last" ? rows.reverse() : cheapestFirst(problem, batch[i], rows),
        );
        (await firstInSet(problem, set, queues)).forEach((found, i) => {
          if (found) answers[places[i]] = better(answers[places[i]], found);
        });
        if (!places.some(isOpen)) break;
      }
      problem.onProgress?.(1 - 0.25 ** attempt * (1 - (0.75 * (start + places.length)) / open.length));
    }
  }
  problem.onProgress?.(1);
  return answers;
}

/** The iterates that the model's own file accepts. */
async function acceptedOf({ decider, space }: Problem, iterates: readonly Row[][]): Promise<Row[][]> {
  const { accepted } = await decider.decide(stackRows(iterates.flat(), space.length));
  let next = 0;
  return iterates.map((rows) => rows.filter(() => accepted[next++] === 1));
}

/** Without repeats. */
function cheapestFirst({ space, spaces }: Problem, origin: Row, rows: readonly Row[]): Row[] {
  const byCost = new Map(rows.map((row) => [costOf(spaces?.get(origin) ?? space, origin, row), row]));
  return [...byCost].sort(([a], [b]) => a - b).map(([, row]) => row);
}

/** The first of each queue that is in the set, or else its surest. */
async function firstInSet(problem: Problem, set: SafeSet, queues: Row[][]): Promise<(Answer | undefined)[]> {
  const judge = async (rows: readonly Row[], trial: "screening" | "fresh"): Promise<Answer[]> => {
    problem.deadline.check();
    const memberships = await membershipOf(set, stackRows(rows, problem.space.length), problem.seed, trial);
    return rows.map((row, i) => ({ row, membership: memberships[i] }));
  };
  const answers = queues.map((): Answer | undefined => undefined);
  for (let trial = 0; trial < MOST_FRESH_TRIALS; trial++) {
    const screened = queues.map((): Answer | undefined => undefined);
    const isOpen = (i: number): boolean =>
      queues[i].length > 0 && !answers[i]?.membership.inSet && !screened[i]?.membership.inSet;
    for (let open; (open = [...queues.keys()].filter(isOpen)).length > 0;) {
      const asked = open.flatMap((i) => queues[i].slice(0, SCREENED_TOGETHER).map((row) => ({ i, row })));
      const rows = asked.map(({ row }) => row);
      for (const [at, found] of (await judge(rows, "screening")).entries()) {
        const { i } = asked[at];
        if (screened[i]?.membership.inSet) continue;
        screened[i] = better(screened[i], found);
        queues[i].shift();
      }
    }
    const chosen = screened.flatMap((found, i) => (found ? [{ i, row: found.row }] : []));
    const rows = chosen.map(({ row }) => row);
    (await judge(rows, "fresh")).forEach((found, at) => (answers[chosen[at].i] = better(answers[chosen[at].i], found)));
  }
  return answers;
}
