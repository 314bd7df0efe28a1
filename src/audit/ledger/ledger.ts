// The advice that a live version gives to people it refuses. Stored as it is, so fields may be added but never changed.
import type { Counterfactual } from "../../counterfactuals/generator.js";
import type { Cell } from "../../events/column.js";
import { type Row, rowAt } from "../../models/rows.js";
import { cellOf, cellsOf } from "../../models/table.js";
import { sampleWithGroups } from "../shap/sample.js";
import { type LedgerContext, minimalAdvice, safeAdvice } from "./advise.js";
import { baselineSampler, psceAdvice, type PsceBasis } from "./psce-advice.js";
import { modestMargin, safetyMargins } from "./safety-margin.js";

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
  /** Advice with a smaller margin. Absent where none was found, and when the safe advice's margin is no larger. */
  readonly modest?: Advice;
  /** Advice in the ⟨δ,ε⟩-set. Absent where none was found, and in a ledger of the kind `margin`. */
  readonly psce?: Advice;
  /** The cheapest advice found, which sits on the boundary. It is shown for comparison and never judged. */
  readonly minimal: Advice | null;
}

/** It holds feature values: keep it out of logs, metrics and notifications. */
export interface Ledger {
  readonly format: 1;
  /** Every ledger has advice with a plain margin on the one model. `psce` adds advice that other weights accept too. */
  readonly kind: "margin" | "psce";
  readonly psce?: PsceBasis;
  /** A clause that says why the kind is `margin`. */
  readonly marginBecause?: string;
  readonly favourable: string;
  /** The margin that advice aims for. Null when the rows give no scale for one. */
  readonly margin: number | null;
  readonly entries: readonly LedgerEntry[];
}

/** The shares of the work that are done once the safe advice is found, the modest, and the cheapest. */
const SAFE_SHARE = 0.35;
const MODEST_SHARE = 0.6;
const MINIMAL_SHARE = 0.8;

/**
 * Gives advice to a sample of the rows that the baseline refuses. It never calls the candidate.
 * @throws InputError when a stated sampler does not fit the baseline, and OutOfTime when the context's deadline passes.
 */
export async function buildLedger(
  context: LedgerContext,
  onProgress: (fraction: number) => void = () => undefined,
): Promise<Ledger> {
  const { baseline, table, groups, settings } = context;
  const sampler = await baselineSampler(context);
  const margins = safetyMargins(baseline, settings.ledger.delta);
  const refused = context.order.filter((row) => baseline.decisions.accepted[row] === 0);
  const { overall, all } = sampleWithGroups(refused, groups, settings.ledger.rows, settings.minRows);
  const origins = all.map((row) => rowAt(table.rows, row));

  const adviceOf = (origin: Row, { row, cost }: Counterfactual, margin: number): Advice => {
    const changed = [...table.features.entries()].filter(([j]) => !Object.is(row[j], origin[j]));
    const changes = Object.fromEntries(changed.map(([j, feature]) => [feature.name, cellOf(feature, row[j])]));
    return { changes, cost, margin };
  };
  const safe = new Map<Row, Advice>();
  for (const margin of margins) {
    const waiting = origins.filter((origin) => !safe.has(origin));
    const progress = margin === margins[0] ? (share: number): void => onProgress(SAFE_SHARE * share) : undefined;
    for (const [origin, found] of await safeAdvice(context, waiting, margin, progress)) {
      safe.set(origin, adviceOf(origin, found, margin));
    }
  }
  const between = (from: number, to: number) => (share: number) => onProgress(from + (to - from) * share);
  const modest = new Map<Row, Advice>();
  const lower = modestMargin(baseline, margins.at(0) ?? 0);
  if (lower !== null) {
    for (const [origin, found] of await safeAdvice(context, origins, lower, between(SAFE_SHARE, MODEST_SHARE))) {
      modest.set(origin, adviceOf(origin, found, lower));
    }
  }
  const compared = origins.slice(0, overall.length).filter((origin) => safe.has(origin));
  const cheapest = await minimalAdvice(context, compared, between(MODEST_SHARE, MINIMAL_SHARE));
  const minimal = new Map([...cheapest].map(([origin, found]) => [origin, adviceOf(origin, found, 0)]));
  const margin = margins.at(0) ?? null;
  const drawn = await psceAdvice(context, origins, { sampler, margin }, between(MINIMAL_SHARE, 1));
  const answers = typeof drawn === "string" ? [] : [...drawn.answers];
  const inSet = new Map(answers.map(([origin, found]) => [origin, adviceOf(origin, found, 0)]));

  const entries = origins.map((origin, i): LedgerEntry => ({
    features: cellsOf(table.features, origin),
    groups: groups.filter(({ members }) => members[all[i]]).map(({ attribute, name }) => ({ attribute, group: name })),
    topUp: i >= overall.length,
    safe: safe.get(origin) ?? null,
    ...(modest.has(origin) && { modest: modest.get(origin) }),
    ...(inSet.has(origin) && { psce: inSet.get(origin) }),
    minimal: minimal.get(origin) ?? null,
  }));
  const kind =
    typeof drawn === "string"
      ? ({ kind: "margin", marginBecause: drawn } as const)
      : ({ kind: "psce", psce: drawn.basis } as const);
  return { format: 1, ...kind, favourable: baseline.decider.favourable, margin, entries };
}
