// Measures both versions on the same queries, background and seeds.
import { LABEL } from "../../events/column-batch.js";
import { cellAt } from "../../events/column.js";
import { Geometry } from "../../explanations/fragility/distance.js";
import { findFlips, type Flips, type Fragility, fragilityOf } from "../../explanations/fragility/measure.js";
import type { ShapOptions } from "../../explanations/shap.js";
import { rowAt, type Rows, stackRows } from "../../models/rows.js";
import { Random } from "../../stats/random.js";
import type { AuditContext } from "../check.js";
import type { RowBudget } from "./row-budget.js";
import { type Sample, sampleWithGroups, stratifiedSample } from "./sample.js";

export const ROLES = ["baseline", "candidate"] as const;
export type Role = (typeof ROLES)[number];

/** By role, then by query. Null where no flipping edit was found. */
export type Measures = Readonly<Record<Role, readonly (Fragility | null)[]>>;

export interface Study {
  /** The queries are the rows `sample.all`, in that order. */
  readonly sample: Sample;
  readonly geometry: Geometry;
  readonly flips: Readonly<Record<Role, Flips>>;
  readonly measures: Measures;
}

/** The rows that edits take their values from. */
const MOST_REFERENCE_ROWS = 5000;
/** In the second pass, a query's background is at least this many times that of the first. */
const HAND_FACTOR = 3;
/** The search's share of the work on one version. */
const SEARCH_SHARE = 0.4;

export async function studyBoth(
  context: AuditContext,
  budget: RowBudget,
  onProgress: (fraction: number) => void,
): Promise<Study> {
  const { table, order, groups, space, settings, deadline } = context;
  const { shap, seed } = settings;
  const sample = sampleWithGroups(order, groups, shap.queries, shap.minQueries);
  const queries = sample.all.map((row) => rowAt(table.rows, row));
  const geometry = new Geometry(table.features, rowsOf(context, order));
  const reference = rowsOf(context, order.slice(0, MOST_REFERENCE_ROWS));
  const options = shapOptionsOf(context, backgroundOf(context, shap.background, seed), seed);

  const measure = async (role: Role, done: number): Promise<[Flips, (Fragility | null)[]]> => {
    const between = (from: number, to: number) => (share: number) =>
      onProgress(done + (from + (to - from) * share) / 2);
    const decider = budget.limit(context[role].decider);
    const problem = { decider, space, reference, seed, deadline, maxEvaluations: Infinity };
    const flips = await findFlips({ ...problem, onProgress: between(0, SEARCH_SHARE) }, queries, geometry, shap);
    return [flips, await fragilityOf(flips, geometry, { ...options, onProgress: between(SEARCH_SHARE, 1) })];
  };
  const baseline = await measure("baseline", 0);
  const candidate = await measure("candidate", 0.5);
  return {
    sample,
    geometry,
    flips: { baseline: baseline[0], candidate: candidate[0] },
    measures: { baseline: baseline[1], candidate: candidate[1] },
  };
}

/**
 * The same edits of the wanted queries, explained with a new seed against the larger background. That is dealt into
 * hands, one for each query, so a figure over many queries rests on all of its rows at a fraction of the cost.
 */
export async function measureAgain(
  context: AuditContext,
  { flips, geometry }: Study,
  wanted: (query: number) => boolean,
): Promise<Measures> {
  const { shap, seed } = context.settings;
  const pool = backgroundOf(context, shap.confirmBackground, seed + 1);
  const hands = Math.max(1, Math.floor(pool.length / (HAND_FACTOR * shap.background)));
  const measure = async (role: Role): Promise<(Fragility | null)[]> => {
    const byHand: (Fragility | null)[][] = [];
    for (let hand = 0; hand < hands; hand++) {
      const options = shapOptionsOf(
        context,
        pool.filter((_, i) => i % hands === hand),
        seed + 1 + hand,
      );
      byHand.push(
        await fragilityOf(flips[role], geometry, options, (query) => query % hands === hand && wanted(query)),
      );
    }
    return flips[role].queries.map((_, query) => byHand[query % hands][query]);
  };
  return { baseline: await measure("baseline"), candidate: await measure("candidate") };
}

/** Stratified by label, or by the baseline's decision where there is none, and by group. */
export function backgroundOf(context: AuditContext, count: number, seed: number): number[] {
  const { baseline, outputs, order, groups } = context;
  const labels = baseline.decider.model.scale === "value" ? undefined : outputs.get(LABEL);
  const stratumOf = (row: number): string => {
    const outcome = (labels && cellAt(labels, row)) ?? `decided ${baseline.decisions.accepted[row]}`;
    return `${outcome} ${groups.map(({ members }) => members[row]).join("")}`;
  };
  const shuffled = Array.from(new Random(seed).indices(order.length), (index) => order[index]);
  return stratifiedSample(shuffled, stratumOf, count);
}

export function shapOptionsOf(context: AuditContext, background: readonly number[], seed: number): ShapOptions {
  const { settings, deadline } = context;
  return { background: rowsOf(context, background), orders: settings.shap.orders, exactUpTo: 0, seed, deadline };
}

function rowsOf({ table }: AuditContext, rows: readonly number[]): Rows {
  return stackRows(
    rows.map((row) => rowAt(table.rows, row)),
    table.rows.width,
  );
}
