// From searched rows to figures, a verdict and the sentences that explain it.
import { finiteOrNull } from "../../stats/descriptive.js";
import { comparePairs, type Comparison, gradeRise, type Pair } from "../paired.js";
import type { Metrics, Verdict } from "../report.js";
import type { AuditSettings } from "../settings.js";
import { percent, rounded, signedPercent } from "../wording.js";
import type { RecoursePair } from "./search-both.js";

export interface Remark {
  readonly status: Verdict;
  readonly text: string;
}

export interface Assessment {
  readonly remarks: readonly Remark[];
  readonly metrics: Metrics;
}

/** @param who Whom the rows stand for, as in "refused rows with sex = F". */
export function assessRecourse(pairs: readonly RecoursePair[], who: string, settings: AuditSettings): Assessment {
  const { seed, limits, minRows } = settings;
  const costs = pairs.flatMap(({ baseline, candidate }): Pair[] =>
    baseline && candidate ? [[baseline.cost, candidate.cost]] : [],
  );
  const cost = comparePairs(costs, seed);
  const notFound = comparePairs(
    pairs.map(({ baseline, candidate }) => [Number(!baseline), Number(!candidate)]),
    seed,
  );
  const metrics = metricsOf(cost, notFound);
  if (pairs.length < minRows) {
    const text = `There are ${pairs.length} ${who} to compare, and a verdict needs ${minRows}. Give the audit more rows.`;
    return { remarks: [{ status: "inconclusive", text }], metrics };
  }

  const onNotFound: Remark = {
    status: gradeRise(notFound.difference, limits.notFoundIncrease),
    text:
      `No recourse was found for ${percent(notFound.candidate)} of ${who} under the candidate, ` +
      `against ${percent(notFound.baseline)} under the baseline.`,
  };
  const tooFew = `Only ${cost.count} of ${pairs.length} ${who} have recourse under both versions, too few to compare its cost.`;
  const onCost: Remark =
    cost.count < minRows
      ? { status: "inconclusive", text: tooFew }
      : { status: gradeRise(cost.change, limits.costIncrease), text: costSentence(cost, who, limits.costIncrease) };
  return { remarks: [onCost, onNotFound], metrics };
}

function costSentence({ baseline, candidate, change, count }: Comparison, who: string, limit: number): string {
  const means = `The mean cost of recourse for ${count} ${who} goes from ${rounded(baseline)} to ${rounded(candidate)}`;
  if (!Number.isFinite(change.high)) return `${means}.`;
  const interval = `95% interval ${signedPercent(change.low)} to ${signedPercent(change.high)}`;
  return `${means}: ${signedPercent(change.estimate)} (${interval}; the limit is ${signedPercent(limit)}).`;
}

function metricsOf(cost: Comparison, notFound: Comparison): Metrics {
  const figures = {
    rows: notFound.count,
    pairedRows: cost.count,
    baselineCost: cost.baseline,
    candidateCost: cost.candidate,
    costDifference: cost.difference.estimate,
    costDifferenceLow: cost.difference.low,
    costDifferenceHigh: cost.difference.high,
    costChange: cost.change.estimate,
    costChangeLow: cost.change.low,
    costChangeHigh: cost.change.high,
    baselineNotFound: notFound.baseline,
    candidateNotFound: notFound.candidate,
    notFoundDifferenceLow: notFound.difference.low,
    notFoundDifferenceHigh: notFound.difference.high,
  };
  return Object.fromEntries(Object.entries(figures).map(([name, value]) => [name, finiteOrNull(value)]));
}
