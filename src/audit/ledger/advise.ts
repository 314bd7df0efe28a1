import { type Counterfactual, findCounterfactuals, type Problem } from "../../counterfactuals/generator.js";
import { gradSearch } from "../../counterfactuals/grad-search.js";
import { type Row, rowAt } from "../../models/rows.js";
import type { AuditContext } from "../check.js";
import { cushioned } from "./cushion.js";
import { plausibilityOf, towardsRealRow } from "./plausible.js";
import { withMargin } from "./safety-margin.js";

export type LedgerContext = Omit<AuditContext, "candidate">;

/** By the origin that it belongs to. An origin for which none was found is absent. */
export type Answers = Map<Row, Counterfactual>;

/** The rows that say what is plausible. */
const MOST_REAL_ROWS = 2000;

/** The cheapest advice found, wherever it leads. */
export async function minimalAdvice(
  context: LedgerContext,
  origins: readonly Row[],
  onProgress?: Problem["onProgress"],
): Promise<Answers> {
  return cheapest(context, { ...problemOf(context, 0), onProgress }, origins);
}

/** Advice that has the margin, stays near the data where it can, and stands back from any cliff in the score. */
export async function safeAdvice(
  context: LedgerContext,
  origins: readonly Row[],
  margin: number,
  onProgress?: Problem["onProgress"],
): Promise<Answers> {
  const { table, order, space } = context;
  const problem = problemOf(context, margin);
  const answers = await cheapest(context, { ...problem, onProgress }, origins);
  if (answers.size === 0) return answers;

  const isPlausible = plausibilityOf(
    space,
    order.slice(0, MOST_REAL_ROWS).map((row) => rowAt(table.rows, row)),
  );
  const strayed = [...answers].filter(([origin, { row }]) => !isPlausible(origin, row)).map(([origin]) => origin);
  const nearer = strayed.length === 0 ? [] : await findCounterfactuals(towardsRealRow, problem, strayed);
  nearer.forEach((found, i) => found.length > 0 && answers.set(strayed[i], found[0]));

  const helped = [...answers.keys()];
  const carried = await cushioned(problem, margin, helped, [...answers.values()]);
  return new Map(carried.map((answer, i) => [helped[i], answer]));
}

export function problemOf({ baseline, space, table, settings, deadline }: LedgerContext, margin: number): Problem {
  const { seed, maxEvaluations } = settings;
  return {
    decider: withMargin(baseline.decider, margin),
    space,
    reference: table.rows,
    seed,
    maxEvaluations,
    deadline,
  };
}

async function cheapest({ settings }: LedgerContext, problem: Problem, origins: readonly Row[]): Promise<Answers> {
  if (origins.length === 0) return new Map();
  const found = await findCounterfactuals(gradSearch(settings.ledger.steps), problem, origins);
  return new Map(origins.flatMap((origin, i) => found[i].slice(0, 1).map((answer) => [origin, answer] as const)));
}
