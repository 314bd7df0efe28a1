import { wilsonInterval, Z_95 } from "../../stats/proportions.js";
import type { AuditContext, Check } from "../check.js";
import { chooseExamples, exampleOf } from "../decision-examples.js";
import type { Pair } from "../paired.js";
import { type Assessment, findingOf, remarkOn, type Scope, tooFew, within } from "../remarks.js";
import { compareShares, gradeShare, intervalMetrics, negated, shareMetrics } from "../shares.js";
import { finePercent, shareMove } from "../wording.js";
import { assessDisparity } from "./disparity.js";

/** Who gets another decision from the candidate, and does any group fall further behind the rest? */
export const decisionsChanged: Check = {
  name: "decisions-changed",
  needs: ["labels"],
  run(context) {
    const { baseline, candidate, order } = context;
    const finding = findingOf(context, (scope) => assess(context, scope));
    const turned = (from: number): number[] =>
      order.filter((row) => baseline.decisions.accepted[row] === from && candidate.decisions.accepted[row] !== from);
    const newlyRefused = turned(1);
    const rows = chooseExamples(context, finding, newlyRefused.length > 0 ? newlyRefused : turned(0));
    return Promise.resolve({ ...finding, examples: rows.map((row) => exampleOf(context, row)) });
  },
};

function assess({ baseline, candidate, order, settings }: AuditContext, scope: Scope): Assessment {
  const { limits, minRows } = settings;
  const who = `rows${scope.suffix}`;
  const pairOf = (row: number): Pair => [baseline.decisions.accepted[row], candidate.decisions.accepted[row]];
  const pairs = within(scope, order).map(pairOf);
  const newlyRefused = pairs.filter(([before, after]) => before > after).length;
  const newlyAccepted = pairs.filter(([before, after]) => before < after).length;
  const [hits, trials] = [newlyRefused + newlyAccepted, pairs.length];
  const [low, high] = wilsonInterval({ hits, trials }, Z_95);
  const changed = { estimate: hits / trials, low, high };
  const accepted = compareShares(pairs);
  const metrics = {
    rows: trials,
    newlyRefused,
    newlyAccepted,
    ...intervalMetrics("changed", changed),
    ...shareMetrics("accepted", accepted),
  };
  if (trials < minRows) return { remarks: [tooFew(trials, who, minRows)], metrics };

  const shift = accepted.difference.estimate < 0 ? negated(accepted.difference) : accepted.difference;
  const remarks = [
    remarkOn(
      gradeShare(changed, scope.leeway * limits.decisionsChanged),
      `The decision changes for ${finePercent(changed.estimate)} of ${trials} ${who} ` +
        `(95% interval ${finePercent(low)} to ${finePercent(high)})`,
      "decisionsChanged",
    ),
    remarkOn(
      gradeShare(shift, scope.leeway * limits.acceptanceShift),
      `The share accepted of ${who} ${shareMove(accepted)}`,
      "acceptanceShift",
    ),
  ];
  const others = order.filter((row) => scope.group?.members[row] === 0);
  if (others.length < minRows) return { remarks, metrics };
  const disparity = assessDisparity(pairs, others.map(pairOf), who, limits.disparityIncrease);
  return { remarks: [...disparity.remarks, ...remarks], metrics: { ...metrics, ...disparity.metrics } };
}
