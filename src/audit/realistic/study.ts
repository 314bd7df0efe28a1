// One seeded set of candidates for each row, scored by both versions.
import { type Closeness, closenessOf } from "../../counterfactuals/changes.js";
import { type Draw, fromDraws, groupSize, rolesOf } from "../../counterfactuals/from-draws.js";
import { drawerOf } from "../../counterfactuals/generative/drawers.js";
import type { DrawingMethod } from "../../counterfactuals/generative/settings.js";
import { type Counterfactual, findCounterfactuals } from "../../counterfactuals/generator.js";
import { type Row, rowAt, stackRows } from "../../models/rows.js";
import type { AuditContext, Version } from "../check.js";

export type Answer = Counterfactual & Closeness & { readonly approximate: boolean };

export interface StudiedRow {
  readonly origin: Row;
  /** Null where none was found. A version that accepts the row answers with the row itself. */
  readonly baseline: Answer | null;
  readonly candidate: Answer | null;
  /** Whether the candidate accepts the baseline's counterfactual. Null where there is none. */
  readonly stillAccepted: boolean | null;
  /** The share of the row's candidates that the versions decide differently. Null where it has none. */
  readonly disagreement: number | null;
}

const MOST_REFERENCE_ROWS = 20_000;
/** Of each row's candidates, for the disagreement. */
const MOST_COMPARED = 100;
const DRAWING_SHARE = 0.4;

export async function studyRows(
  context: AuditContext,
  method: DrawingMethod,
  rows: readonly number[],
  onProgress: (fraction: number) => void,
): Promise<Map<number, StudiedRow>> {
  const studied = new Map<number, StudiedRow>();
  if (rows.length === 0) return studied;
  const { table, space, order, deadline, baseline, candidate } = context;
  const { seed, realistic: settings } = context.settings;
  const rowsAt = (indices: readonly number[]): Row[] => indices.map((row) => rowAt(table.rows, row));
  const reference = stackRows(rowsAt(order.slice(0, MOST_REFERENCE_ROWS)), space.length);
  const shared = { space, reference, seed, deadline };
  const drawer = drawerOf(method, settings, context.generator);
  const draws = await drawer({
    ...shared,
    ...rolesOf(space, [baseline.decider.model, candidate.decider.model]),
    onProgress: (step, fraction) => onProgress(step === "drawing rows" ? DRAWING_SHARE * fraction : 0),
  });

  const sets = new Map<Row, Draw[]>();
  const drawOnce: typeof draws = (search) => {
    const set = sets.get(search.origin) ?? draws(search);
    sets.set(search.origin, set);
    return set;
  };
  const generator = fromDraws(method, () => Promise.resolve(drawOnce), settings);
  const answersOf = async ({ decider }: Version, origins: Row[]): Promise<(Answer | null)[]> => {
    // The number of candidates already bounds a search.
    const found = await findCounterfactuals(generator, { ...shared, decider, maxEvaluations: Infinity }, origins);
    return found.map((own, i) => {
      if (own.length === 0) return null;
      const approximate = generator.drawn.get(own[0].row)?.approximate ?? false;
      return { ...own[0], ...closenessOf(space, origins[i], own[0].row), approximate };
    });
  };

  const size = groupSize(space, settings.candidates);
  for (let start = 0; start < rows.length; start += size) {
    const origins = rowsAt(rows.slice(start, start + size));
    const [before, after] = [await answersOf(baseline, origins), await answersOf(candidate, origins)];
    for (const [i, origin] of origins.entries()) {
      deadline.check();
      const advice = baseline.decisions.accepted[rows[start + i]] ? null : before[i];
      studied.set(rows[start + i], {
        ...{ origin, baseline: before[i], candidate: after[i] },
        stillAccepted:
          advice && (await candidate.decider.decide(stackRows([advice.row], space.length))).accepted[0] > 0,
        disagreement: await disagreementOn(context, sets.get(origin) ?? []),
      });
    }
    sets.clear();
    onProgress(DRAWING_SHARE + ((1 - DRAWING_SHARE) * studied.size) / rows.length);
  }
  return studied;
}

async function disagreementOn({ baseline, candidate, space }: AuditContext, set: Draw[]): Promise<number | null> {
  if (set.length === 0) return null;
  const stride = Math.ceil(set.length / MOST_COMPARED);
  const chosen = set.filter((_, i) => i % stride === 0).map(({ row }) => row);
  const rows = stackRows(chosen, space.length);
  const [before, after] = [await baseline.decider.decide(rows), await candidate.decider.decide(rows)];
  return before.accepted.filter((accepted, i) => accepted !== after.accepted[i]).length / rows.count;
}
