import { cellAt } from "../../events/column.js";
import { LABEL } from "../../events/column-batch.js";
import { wilsonInterval, Z_95 } from "../../stats/proportions.js";
import type { AuditContext, Check } from "../check.js";
import { chooseExamples, exampleOf } from "../decision-examples.js";
import type { Pair } from "../paired.js";
import { type Assessment, findingOf, type Remark, remarkOn, type Scope, skipped, tooFew, within } from "../remarks.js";
import { compareShares, gradeShare, negated, shareMetrics } from "../shares.js";
import { percent, shareMove } from "../wording.js";
import { compareAuc } from "./auc.js";
import { type Truth, truthOf } from "./truth.js";

/** Past this share of unreadable labels, those that are left may be all of one class. */
const MOST_UNREADABLE = 0.05;
/** Two versions that rank no better than this, and lose to a constant, are being fed wrongly and agree only on that. */
const CHANCE_AUC = 0.6;

/** Is the candidate right less often, or does it rank the rows worse, overall or for any group? */
export const performance: Check = {
  name: "performance",
  needs: ["labels"],
  async run(context) {
    const { baseline, candidate, order, outputs } = context;
    const labels = outputs.get(LABEL);
    const labelled = order.filter((row) => labels !== undefined && cellAt(labels, row) !== null);
    if (labels === undefined || labelled.length === 0)
      return skipped("The rows have no labels. In a file, name their column with --label.");

    const [before, after] = [await truthOf(context, labels, baseline), await truthOf(context, labels, candidate)];
    const rows = labelled.filter((row) => !Number.isNaN(before.correct[row] + after.correct[row]));
    const unreadableLabels = labelled.length - rows.length;
    if (unreadableLabels > MOST_UNREADABLE * labelled.length) {
      const summary =
        `${unreadableLabels} of ${labelled.length} labels are not classes of both versions. ` +
        "Spell them as the models do, or name the models' classes in audit.encoding.classes.";
      return { status: "inconclusive", summary, metrics: { unreadableLabels } };
    }

    const finding = findingOf(context, (scope) => assess(context, scope, within(scope, rows), [before, after]));
    const newlyWrong = rows.filter((row) => before.correct[row] > after.correct[row]);
    const examples = chooseExamples(context, finding, newlyWrong).map((row) => ({
      ...exampleOf(context, row),
      label: cellAt(labels, row),
    }));
    return { ...finding, metrics: { ...finding.metrics, unreadableLabels }, examples };
  },
};

function assess(
  { baseline, candidate, settings }: AuditContext,
  { suffix, leeway, group }: Scope,
  rows: readonly number[],
  [before, after]: readonly [Truth, Truth],
): Assessment {
  const { limits, minRows } = settings;
  const who = `labelled rows${suffix}`;
  const accuracy = compareShares(rows.map((row) => [before.correct[row], after.correct[row]]));
  const metrics = { rows: rows.length, ...shareMetrics("accuracy", accuracy) };
  if (rows.length < minRows) return { remarks: [tooFew(rows.length, who, minRows)], metrics };
  const onAccuracy = remarkOn(
    gradeShare(negated(accuracy.difference), leeway * limits.accuracyDrop),
    `Accuracy on ${rows.length} ${who} ${shareMove(accuracy)}`,
    "limits.accuracyDrop",
  );

  const [positives, negatives] = [1, 0].map((side) =>
    rows
      .filter((row) => before.deserved[row] === side)
      .map((row): Pair => [baseline.decisions.margins[row], candidate.decisions.margins[row]]),
  );
  const ranks = [baseline, candidate].every(({ decider }) => decider.model.gives.has("scores"));
  if (!ranks || Math.min(positives.length, negatives.length) < minRows) return { remarks: [onAccuracy], metrics };
  const auc = compareAuc(positives, negatives);
  const onAuc = remarkOn(
    gradeShare(negated(auc.difference), leeway * limits.aucDrop),
    `The area under the ROC curve for ${who} ${shareMove(auc)}`,
    "limits.aucDrop",
  );
  const commonest = Math.max(positives.length, negatives.length) / rows.length;
  const best = Math.max(accuracy.baseline, accuracy.candidate);
  const isNoise =
    group === undefined &&
    baseline.decider.model.classes.length === 2 &&
    Math.max(auc.baseline, auc.candidate) < CHANCE_AUC &&
    wilsonInterval({ hits: best * rows.length, trials: rows.length }, Z_95)[1] < commonest;
  const onNoise: Remark = {
    status: "inconclusive",
    text:
      `Neither version is right on more than ${percent(best)} of ${who}, where one answer for all gets ` +
      `${percent(commonest)}. Check the labels, and that the columns are in the order and units of training.`,
  };
  return {
    remarks: [onAccuracy, onAuc, ...(isNoise ? [onNoise] : [])],
    metrics: { ...metrics, ...shareMetrics("auc", auc) },
  };
}
