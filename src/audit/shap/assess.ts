// Shifts in SHAP values have each model's own unit, so the versions are compared on figures that have none.
import { median } from "../../explanations/fragility/instability.js";
import { type Fragility, hasMargin } from "../../explanations/fragility/measure.js";
import { mean, quantileOfSorted, sortedFinite } from "../../stats/descriptive.js";
import type { AuditContext } from "../check.js";
import { comparePairs, compareTypical, gradeRise, type Pair } from "../paired.js";
import { type Assessment, type Remark, remarkOn, type Scope, tooFew } from "../remarks.js";
import { metricsOf, negated } from "../shares.js";
import { percent, rounded, signed, signedPercent, withInterval } from "../wording.js";
import { type Role, ROLES, type Study } from "./study.js";

/** Features whose mean shift is reported. */
const TOP_FEATURES = 5;

export function assessFragility(context: AuditContext, { sample, measures }: Study, scope: Scope): Assessment {
  const { seed, shap } = context.settings;
  const { group, suffix, leeway } = scope;
  const queries = [...(group ? sample.all : sample.overall).keys()].filter(
    (query) => group?.members[sample.all[query]] !== 0,
  );
  const coveredBy = (role: Role): Fragility[] => queries.flatMap((query) => measures[role][query] ?? []);
  const pairsOf = (figure: "distance" | "relativeShift" | "spillOver"): Pair[] =>
    queries.flatMap((query): Pair[] => {
      const pair = [measures.baseline[query]?.[figure] ?? NaN, measures.candidate[query]?.[figure] ?? NaN] as const;
      return pair.every(Number.isFinite) ? [pair] : [];
    });
  const distance = compareTypical(pairsOf("distance"), seed);
  const relative = compareTypical(pairsOf("relativeShift"), seed);
  const spill = comparePairs(pairsOf("spillOver"), seed);
  const metrics = metricsOf({
    queries: queries.length,
    pairedQueries: distance.count,
    baselineDistance: distance.baseline,
    candidateDistance: distance.candidate,
    distanceChange: distance.change,
    baselineRelativeShift: relative.baseline,
    candidateRelativeShift: relative.candidate,
    relativeShiftChange: relative.change,
    baselineSpillOver: spill.baseline,
    candidateSpillOver: spill.candidate,
    spillOverDifference: spill.difference,
    ...describe(context, "baseline", coveredBy("baseline"), queries.length),
    ...describe(context, "candidate", coveredBy("candidate"), queries.length),
  });
  if (queries.length < shap.minQueries) {
    return { remarks: [tooFew(queries.length, `rows${suffix}`, shap.minQueries)], metrics };
  }

  const rows = `${distance.count} rows${suffix}`;
  const { limits } = shap;
  const remarks: Remark[] = [];
  if (distance.count >= shap.minQueries * shap.minCoverage && distance.count > 1) {
    remarks.push(
      remarkOn(
        // Leeway compounds, since a fall cannot pass 100%.
        gradeRise(negated(distance.change), 1 - (1 - limits.distanceDrop) ** leeway),
        `The typical edit that flips the decision for ${rows} goes from ${rounded(distance.baseline)} to ` +
          `${rounded(distance.candidate)} standard deviations: ${withInterval(distance.change, signedPercent)}`,
        "shap.limits.distanceDrop",
      ),
    );
    const onShifts = [
      remarkOn(
        gradeRise(relative.change, limits.relativeShiftIncrease * leeway),
        `For each unit of margin, such an edit moves the SHAP values of ${rows} by ${rounded(relative.candidate)} ` +
          `where it was ${rounded(relative.baseline)}: ${withInterval(relative.change, signedPercent)}`,
        "shap.limits.relativeShiftIncrease",
      ),
      remarkOn(
        gradeRise(spill.difference, limits.spillOverIncrease * leeway),
        `The share of the move in SHAP values that falls on unedited features goes from ${percent(spill.baseline)} to ` +
          `${percent(spill.candidate)} for ${rows}: ${withInterval(spill.difference, signed)}`,
        "shap.limits.spillOverIncrease",
      ),
    ];
    // A label's SHAP values do not compare with a score's.
    if (hasMargin(context.baseline.decider) === hasMargin(context.candidate.decider)) remarks.push(...onShifts);
  }
  for (const role of ROLES) {
    const coverage = coveredBy(role).length / queries.length;
    if (coverage >= shap.minCoverage && remarks.length > 0) continue;
    const text =
      `An edit that flips the ${role}'s decision was found for ${percent(coverage)} of rows${suffix}, too few to ` +
      "judge. Let more features change, raise audit.shap.edits, or lower audit.shap.minCoverage.";
    return { remarks: [...remarks, { status: "inconclusive", text }], metrics };
  }
  return { remarks, metrics };
}

/** One version's figures, in its own unit. They are never judged. */
function describe(
  { table }: AuditContext,
  role: Role,
  covered: readonly Fragility[],
  queries: number,
): Record<string, number> {
  const spreadOf = (name: string, values: readonly number[]): [string, number][] => {
    const [low, middle, high] = [0.25, 0.5, 0.75].map((p) => quantileOfSorted(sortedFinite(values), p));
    return [
      [name, middle],
      [`${name}Iqr`, high - low],
    ];
  };
  const drivers = table.features
    .map(({ name }, j): [string, number] => [
      `Shift:${name}`,
      mean(covered.map(({ featureShifts }) => featureShifts[j])),
    ])
    .filter(([, shift]) => shift > 1e-9)
    .sort((a, b) => b[1] - a[1]);
  const figures: [string, number][] = [
    ["Coverage", covered.length / queries],
    ["Kept", median(covered.map(({ edits }) => edits.length))],
    ...spreadOf(
      "I2",
      covered.map(({ i2 }) => i2),
    ),
    ...spreadOf(
      "RowShift",
      covered.map(({ rowShift }) => rowShift),
    ),
    ...drivers.slice(0, TOP_FEATURES),
  ];
  return Object.fromEntries(figures.map(([name, value]) => [role + name, value]));
}
