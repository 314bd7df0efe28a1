// The advice that a live version gives to people it refuses. Stored as it is, so fields may be added but never changed.
import { findCounterfactuals } from "../../counterfactuals/generator.js";
import { gradSearch } from "../../counterfactuals/grad-search.js";
import type { Cell } from "../../events/column.js";
import { type Row, rowAt } from "../../models/rows.js";
import { cellOf, cellsOf } from "../../models/table.js";
import type { AuditContext } from "../check.js";
import { sampleWithGroups } from "../shap/sample.js";
import { cushioned } from "./cushion.js";
import { safetyMargins, withMargin } from "./safety-margin.js";

export interface Advice {
  /** The new values of the features that change. */
  readonly changes: Readonly<Record<string, Cell>>;
  readonly cost: number;
  /** How far past the boundary it was required to lie: in log-odds for a classifier. */
  readonly margin: number;
}

export interface LedgerEntry {
  /** The refused row, by name, so that the ledger outlives a change of columns. */
  readonly features: Readonly<Record<string, Cell>>;
  readonly groups: readonly { readonly attribute: string; readonly group: string }[];
  /** Added to fill a small group, and so left out of the overall figures. */
  readonly topUp: boolean;
  /** Null where none was found. */
  readonly safe: Advice | null;
  /** The cheapest advice found, which sits on the boundary. It is shown for comparison and never judged. */
  readonly minimal: Advice | null;
}

/** It holds feature values: keep it out of logs, metrics and notifications. */
export interface Ledger {
  readonly format: 1;
  /** What makes the advice safe: a plain margin on the one model, with no distribution over weights behind it. */
  readonly kind: "margin";
  readonly favourable: string;
  /** The margin that advice aims for. Null when the rows give no scale for one. */
  readonly margin: number | null;
  readonly entries: readonly LedgerEntry[];
}

/**
 * Gives advice to a sample of the rows that the baseline refuses. It never calls the candidate.
 * @throws OutOfTime when the context's deadline passes.
 */
export async function buildLedger(
  context: Omit<AuditContext, "candidate">,
  onProgress: (fraction: number) => void = () => undefined,
): Promise<Ledger> {
  const { baseline, table, space, groups, settings, deadline } = context;
  const margins = safetyMargins(baseline, settings.ledger.delta);
  const refused = context.order.filter((row) => baseline.decisions.accepted[row] === 0);
  const { overall, all } = sampleWithGroups(refused, groups, settings.ledger.rows, settings.minRows);
  const origins = all.map((row) => rowAt(table.rows, row));

  const advise = async (rows: readonly Row[], margin: number, from: number, to: number): Promise<Map<Row, Advice>> => {
    const decider = withMargin(baseline.decider, margin);
    const { seed, maxEvaluations } = settings;
    const progress = (fraction: number): void => onProgress(from + (to - from) * fraction);
    const problem = { decider, space, reference: table.rows, seed, maxEvaluations, deadline, onProgress: progress };
    const found = rows.length === 0 ? [] : await findCounterfactuals(gradSearch(settings.ledger.steps), problem, rows);
    const helped = rows.filter((_, i) => found[i].length > 0);
    const cheapest = found.flatMap((answers) => answers.slice(0, 1));
    const answers = margin > 0 ? await cushioned(problem, margin, helped, cheapest) : cheapest;
    return new Map(
      answers.map(({ row, cost }, i) => {
        const changed = [...table.features.entries()].filter(([j]) => !Object.is(row[j], helped[i][j]));
        const changes = Object.fromEntries(changed.map(([j, feature]) => [feature.name, cellOf(feature, row[j])]));
        return [helped[i], { changes, cost, margin }];
      }),
    );
  };
  const safe = new Map<Row, Advice>();
  for (const [rung, margin] of margins.entries()) {
    const waiting = origins.filter((origin) => !safe.has(origin));
    const [from, to] = rung === 0 ? [0, 0.6] : [0.6, 0.6];
    for (const [origin, advice] of await advise(waiting, margin, from, to)) safe.set(origin, advice);
  }
  const minimal = await advise(
    origins.slice(0, overall.length).filter((origin) => safe.has(origin)),
    0,
    0.6,
    1,
  );

  const entries = origins.map((origin, i): LedgerEntry => ({
    features: cellsOf(table.features, origin),
    groups: groups.filter(({ members }) => members[all[i]]).map(({ attribute, name }) => ({ attribute, group: name })),
    topUp: i >= overall.length,
    safe: safe.get(origin) ?? null,
    minimal: minimal.get(origin) ?? null,
  }));
  return { format: 1, kind: "margin", favourable: baseline.decider.favourable, margin: margins.at(0) ?? null, entries };
}
