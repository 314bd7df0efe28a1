import { wilsonInterval, Z_95 } from "../../stats/proportions.js";
import type { AuditContext, Check, Version } from "../check.js";
import { chooseExamples, exampleOf } from "../decision-examples.js";
import type { Pair } from "../paired.js";
import { type Assessment, findingOf, type Remark, remarkOn, type Scope, tooFew, within } from "../remarks.js";
import { compareShares, gradeShare, metricsOf, negated, shareMetrics } from "../shares.js";
import { finePercent, shareMove } from "../wording.js";
import { assessDisparity } from "./disparity.js";

/** Who gets another decision from the candidate, and does any group fall further behind the rest? */
export const decisionsChanged: Check = {
  name: "decisions-changed",
  needs: ["labels"],
  run(context) {
    const { baseline, candidate, order } = context;
    const finding = findingOf(context, (scope) => assessBeyondCloseCalls(context, scope));
    const turned = (from: number): number[] =>
      order.filter((row) => baseline.decisions.accepted[row] === from && candidate.decisions.accepted[row] !== from);
    const newlyRefused = turned(1);
    const rows = chooseExamples(context, finding, newlyRefused.length > 0 ? newlyRefused : turned(0));
    return Promise.resolve({ ...finding, examples: rows.map((row) => exampleOf(context, row)) });
  },
};

/** In log-odds: a probability of 45% to 55% where the threshold is a half. */
const CLOSE_CALL = 0.2;

/**
 * Any retrain turns some rows that both versions put on the threshold, and rows that are alike turn together. So a
 * warning has to stand without those rows. A failure counts them, since the people in them are refused all the same.
 */
function assessBeyondCloseCalls(context: AuditContext, scope: Scope): Assessment {
  const { baseline, candidate, order } = context;
  const isClose = ({ decider, decisions }: Version, row: number): boolean =>
    decider.model.scale !== "value" && Math.abs(decisions.margins[row]) < CLOSE_CALL;
  const isCloseCall = (row: number): boolean => isClose(baseline, row) && isClose(candidate, row);
  const [before, after] = [baseline.decisions.accepted, candidate.decisions.accepted];
  const all = assess(context, scope, (row) => [before[row], after[row]]);
  const closeCalls = within(scope, order).filter((row) => before[row] !== after[row] && isCloseCall(row)).length;
  const metrics = { ...all.metrics, closeCalls };
  if (all.remarks.every(({ status }) => status !== "warn")) return { remarks: all.remarks, metrics };

  const firm = assess(context, scope, (row) => [before[row], isCloseCall(row) ? before[row] : after[row]]);
  const remarks = all.remarks.map((remark, i): Remark => {
    if (remark.status !== "warn" || firm.remarks[i].status !== "pass") return remark;
    return { status: "pass", text: `${remark.text} It is within that limit without the close calls.` };
  });
  return { remarks, metrics };
}

function assess({ order, settings }: AuditContext, scope: Scope, pairOf: (row: number) => Pair): Assessment {
  const { limits, minRows } = settings;
  const who = `rows${scope.suffix}`;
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
    ...metricsOf({ changed }),
    ...shareMetrics("accepted", accepted),
  };
  if (trials < minRows) return { remarks: [tooFew(trials, who, minRows)], metrics };
  if (scope.group === undefined && hits === 0 && (accepted.baseline === 0 || accepted.baseline === 1)) {
    const text =
      `Both versions ${accepted.baseline === 1 ? "accept" : "refuse"} all ${trials} rows. Check the threshold, and ` +
      "that the columns are in the order and units of training, or give the audit rows of both outcomes.";
    return { remarks: [{ status: "inconclusive", text }], metrics };
  }

  const shift = accepted.difference.estimate < 0 ? negated(accepted.difference) : accepted.difference;
  const remarks = [
    remarkOn(
      gradeShare(changed, scope.leeway * limits.decisionsChanged),
      `The decision changes for ${finePercent(changed.estimate)} of ${trials} ${who} ` +
        `(95% interval ${finePercent(low)} to ${finePercent(high)})`,
      "limits.decisionsChanged",
    ),
    remarkOn(
      gradeShare(shift, scope.leeway * limits.acceptanceShift),
      `The share accepted of ${who} ${shareMove(accepted)}`,
      "limits.acceptanceShift",
    ),
  ];
  const others = order.filter((row) => scope.group?.members[row] === 0);
  if (others.length < minRows) return { remarks, metrics };
  const disparity = assessDisparity(pairs, others.map(pairOf), who, limits.disparityIncrease);
  return { remarks: [...disparity.remarks, ...remarks], metrics: { ...metrics, ...disparity.metrics } };
}
