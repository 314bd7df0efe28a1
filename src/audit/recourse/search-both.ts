import { fromHints } from "../../counterfactuals/from-hints.js";
import { type Counterfactual, findCounterfactuals, type Problem } from "../../counterfactuals/generator.js";
import { gradSearch } from "../../counterfactuals/grad-search.js";
import { type Row, rowAt } from "../../models/rows.js";
import type { AuditContext, Version } from "../check.js";
import { type RecourseSample, sampleRefused } from "./sample.js";

/** One row's cheapest known recourse under each version; null where none was found. */
export interface RecoursePair {
  readonly origin: Row;
  readonly baseline: Counterfactual | null;
  readonly candidate: Counterfactual | null;
}

export interface SearchedSample {
  readonly sample: RecourseSample;
  readonly searched: ReadonlyMap<number, RecoursePair>;
}

const searches = new WeakMap<AuditContext, SearchedSample>();

/** An audit searches its sample of refused rows once, however many checks ask. */
export async function searchSample(
  context: AuditContext,
  onProgress: (fraction: number) => void,
): Promise<SearchedSample> {
  const known = searches.get(context);
  if (known) return known;
  const sample = sampleRefused(context);
  const found = { sample, searched: await searchBoth(context, sample.all, onProgress) };
  searches.set(context, found);
  return found;
}

/** Searches the same rows with the same seeds on both versions. The result is keyed by row. */
export async function searchBoth(
  context: AuditContext,
  rows: readonly number[],
  onProgress: (fraction: number) => void,
): Promise<Map<number, RecoursePair>> {
  const { table, space, settings, deadline } = context;
  const origins = rows.map((row) => rowAt(table.rows, row));
  const problemOf = ({ decider }: Version): Problem => ({
    decider,
    space,
    reference: table.rows,
    seed: settings.seed,
    maxEvaluations: settings.maxEvaluations,
    deadline,
  });
  const search = (version: Version, done: number): Promise<Counterfactual[][]> => {
    const problem = { ...problemOf(version), onProgress: (fraction: number) => onProgress(done + 0.45 * fraction) };
    return findCounterfactuals(gradSearch(settings.steps), problem, origins);
  };
  const onBaseline = await search(context.baseline, 0);
  const onCandidate = await search(context.candidate, 0.45);

  // Each version also tries the other's answers, so that one search's luck is not read as a change in the model.
  const cheapest = async (
    version: Version,
    own: Counterfactual[][],
    other: Counterfactual[][],
  ): Promise<(Counterfactual | null)[]> => {
    const hints = new Map(
      origins.flatMap((origin, i) => other[i].slice(0, 1).map(({ row }) => [origin, row] as const)),
    );
    const hinted = await findCounterfactuals(fromHints(hints), problemOf(version), origins);
    return own.map((found, i) => [...found, ...hinted[i]].sort((a, b) => a.cost - b.cost)[0] ?? null);
  };
  const baseline = await cheapest(context.baseline, onBaseline, onCandidate);
  const candidate = await cheapest(context.candidate, onCandidate, onBaseline);
  return new Map(rows.map((row, i) => [row, { origin: origins[i], baseline: baseline[i], candidate: candidate[i] }]));
}
