import { take } from "../../attribution/rows.js";
import { InputError } from "../../errors.js";
import { sum } from "../../stats/descriptive.js";
import { suggest } from "../../suggest.js";
import type { AuditContext, Check } from "../check.js";
import { findingOf, tooFew, within } from "../remarks.js";
import { metricsOf } from "../shares.js";
import { assessChanges } from "./assess.js";
import { compareByFolds } from "./folds.js";
import { Attributions } from "./scores.js";
import { deletionCurve, marginMoves } from "./shuffles.js";

const MOST_DELETED = 8;

/** Do the features play the same parts in the candidate as in the baseline, and does it still read them all? */
export const attributionChange: Check = {
  name: "attribution-change",
  needs: ["labels"],
  async run(context, onProgress) {
    const { baseline, candidate, table, order, settings } = context;
    const { minRows } = settings.attribution;
    checkNames(context);
    const rows = order.slice(0, settings.attribution.rows);
    if (rows.length < minRows) {
      return { status: "inconclusive", summary: tooFew(rows.length, "rows", minRows).text, metrics: {} };
    }
    const attributions = new Attributions(table, rows, baseline.decisions.margins);
    const moves = {
      baseline: await marginMoves(context, baseline, rows),
      candidate: await marginMoves(context, candidate, rows),
    };
    const places = new Map(rows.map((row, place) => [row, place]));
    onProgress(0.3);

    const finding = findingOf(context, (scope) => {
      const own = within(scope, rows);
      if (own.length < minRows) {
        return { remarks: [tooFew(own.length, `rows${scope.suffix}`, minRows)], metrics: { rows: own.length } };
      }
      const changes = {
        excir: compareByFolds(own, (some, role) => attributions.excir(some, context[role].decisions.margins)),
        information: compareByFolds(own, (some, role) =>
          attributions.information(some, context[role].decisions.margins),
        ),
        reliance: compareByFolds(own, (some, role) => {
          const where = some.map((row) => places.get(row) ?? 0);
          const totals = moves[role].map((byRow) => sum(take(byRow, where)));
          return totals.map((total) => total / (sum(totals) || 1));
        }),
      };
      return assessChanges(context, changes, own.length, scope);
    });

    const top = attributions.ranking(rows, baseline.decisions.margins).slice(0, MOST_DELETED);
    const curves: Record<string, number> = {};
    for (const role of ["baseline", "candidate"] as const) {
      const curve = await deletionCurve(context, context[role], rows, top);
      curve.forEach((fit, step) => (curves[`${role}Deletion${step + 1}`] = fit));
    }
    return { ...finding, metrics: { ...finding.metrics, ...metricsOf(curves) } };
  },
};

function checkNames({ table, settings }: AuditContext): void {
  const known = table.features.map(({ name }) => name);
  const stray = settings.attribution.expected.find((name) => !known.includes(name));
  if (stray !== undefined) {
    throw new InputError(`attribution.expected names "${stray}", which is not a feature. ${suggest(stray, known)}`);
  }
}
