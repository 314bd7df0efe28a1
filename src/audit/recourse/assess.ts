// From searched rows to figures, a verdict and the sentences that explain it.
import { comparePairs, compareTypical, type Comparison, gradeRise, type Pair } from "../paired.js";
import { type Assessment, type Remark, type Scope, tooFew } from "../remarks.js";
import type { AuditSettings } from "../settings.js";
import { metricsOf } from "../shares.js";
import { percent, rounded, signedPercent } from "../wording.js";
import type { RecoursePair } from "./search-both.js";

/** The costs of the rows that have recourse under both versions. */
export function costsOf(pairs: readonly RecoursePair[]): Pair[] {
  return pairs.flatMap(({ baseline, candidate }): Pair[] =>
    baseline && candidate ? [[baseline.cost, candidate.cost]] : [],
  );
}

export function assessRecourse(pairs: readonly RecoursePair[], scope: Scope, settings: AuditSettings): Assessment {
  const { seed, limits, minRows } = settings;
  const { leeway } = scope;
  const who = `refused rows${scope.suffix}`;
  const costs = costsOf(pairs);
  const cost = comparePairs(costs, seed);
  const typical = compareTypical(costs, seed);
  const notFound = comparePairs(
    pairs.map(({ baseline, candidate }) => [Number(!baseline), Number(!candidate)]),
    seed,
  );
  const metrics = metricsOf({
    rows: notFound.count,
    pairedRows: cost.count,
    baselineCost: cost.baseline,
    candidateCost: cost.candidate,
    costDifference: cost.difference,
    costChange: cost.change,
    baselineTypicalCost: typical.baseline,
    candidateTypicalCost: typical.candidate,
    typicalChange: typical.change,
    baselineNotFound: notFound.baseline,
    candidateNotFound: notFound.candidate,
    notFoundDifference: notFound.difference,
  });
  if (pairs.length < minRows) return { remarks: [tooFew(pairs.length, who, minRows)], metrics };

  const onNotFound: Remark = {
    status: gradeRise(notFound.difference, leeway * limits.notFoundIncrease),
    text:
      notFound.baseline + notFound.candidate === 0
        ? "Recourse was found for all of them under both versions."
        : `No recourse was found for ${percent(notFound.candidate)} of ${who} under the candidate, ` +
          `against ${percent(notFound.baseline)} under the baseline.`,
  };
  if (cost.count < minRows) {
    const text = `Only ${cost.count} of ${pairs.length} ${who} have recourse under both versions, too few to compare.`;
    return { remarks: [{ status: "inconclusive", text }, onNotFound], metrics };
  }
  const onTypical: Remark = {
    status: gradeRise(typical.change, leeway * limits.costIncrease),
    text: costSentence(`The typical cost of recourse for ${cost.count} ${who}`, typical),
  };
  // A rise borne by a minority shows in the mean alone. Reseeding a forest can cause one, so it fails only when large.
  const meanGrade = gradeRise(cost.change, leeway * limits.meanCostIncrease);
  const onMean: Remark = {
    status: meanGrade === "pass" && cost.change.low > leeway * limits.costIncrease ? "warn" : meanGrade,
    text: costSentence(`The mean cost of recourse for ${cost.count} ${who}`, cost),
  };
  const meanAddsNews = onMean.status !== "pass" && onMean.status !== onTypical.status;
  return { remarks: [onTypical, ...(meanAddsNews ? [onMean] : []), onNotFound], metrics };
}

function costSentence(subject: string, { baseline, candidate, change }: Comparison): string {
  const move = `${subject} goes from ${rounded(baseline)} to ${rounded(candidate)}`;
  if (!Number.isFinite(change.high)) return `${move}.`;
  const [estimate, low, high] = [change.estimate, change.low, change.high].map(signedPercent);
  return `${move}: ${estimate} (95% interval ${low} to ${high}).`;
}
