// Compares each protected group's explanations with those of its attribute's largest group, under both versions.
import {
  deltaChange,
  excludesZero,
  type GroupGap,
  groupGap,
  isFinding,
  type ScoredQuery,
} from "../../explanations/fragility/group-gap.js";
import { holm } from "../../stats/two-sample.js";
import type { AuditContext } from "../check.js";
import type { Group } from "../groups.js";
import { gradeRise, type Interval } from "../paired.js";
import { type Assessment, remarkOn } from "../remarks.js";
import type { Verdict } from "../report.js";
import { metricsOf, negated } from "../shares.js";
import { signed, withInterval } from "../wording.js";
import { measureAgain, type Measures, type Role, ROLES, type Study } from "./study.js";

interface Match {
  readonly group: Group;
  readonly reference: Group;
}

interface Gap extends Match, Readonly<Record<Role, GroupGap>> {
  /** Whether the candidate's gap is significant after Holm's correction, and at least small. */
  readonly found: boolean;
  /** The rise in residual δ, in the direction of the candidate's gap. */
  readonly growth: Interval;
  readonly status: Verdict;
}

const ALPHA = 0.05;
const MILDEST_FIRST: readonly Verdict[] = ["pass", "inconclusive", "warn", "fail"];

/** For each group that has one to be compared with. A gap that would be raised is measured again first. */
export async function assessGaps(context: AuditContext, study: Study): Promise<Map<Group, Assessment>> {
  const rows = study.sample.all;
  const matches = matchesOf(context, study);
  const gaps = compare(context, rows, study.measures, matches, context.settings.seed);
  const raised = gaps.filter(({ status }) => status === "warn" || status === "fail");
  if (raised.length > 0) {
    const wanted = (query: number): boolean =>
      raised.some(({ group, reference }) => group.members[rows[query]] + reference.members[rows[query]] > 0);
    const measures = await measureAgain(context, study, wanted);
    compare(context, rows, measures, raised, context.settings.seed + 1).forEach((again, i) => {
      const rank = Math.min(MILDEST_FIRST.indexOf(again.status), MILDEST_FIRST.indexOf(raised[i].status));
      gaps[gaps.indexOf(raised[i])] = { ...again, status: MILDEST_FIRST[rank] };
    });
  }
  return new Map(gaps.map((gap) => [gap.group, assess(gap)]));
}

function matchesOf({ groups, settings }: AuditContext, { sample, measures }: Study): Match[] {
  const { minQueries, minCoverage } = settings.shap;
  const judgeable = groups.flatMap((group) => {
    const queries = [...sample.all.keys()].filter((query) => group.members[sample.all[query]] === 1);
    const covered = Math.min(...ROLES.map((role) => queries.filter((query) => measures[role][query]).length));
    return queries.length >= minQueries && covered >= minCoverage * queries.length
      ? [{ group, size: queries.length }]
      : [];
  });
  const largestFirst = judgeable.toSorted((a, b) => b.size - a.size);
  return judgeable.flatMap(({ group }) => {
    const reference = largestFirst.find((other) => other.group.attribute === group.attribute)?.group ?? group;
    return reference === group ? [] : [{ group, reference }];
  });
}

function compare(
  { settings, deadline }: AuditContext,
  rows: readonly number[],
  measures: Measures,
  matches: readonly Match[],
  seed: number,
): Gap[] {
  const { resamples, limits } = settings.shap;
  const tested = matches.map(({ group, reference }) => {
    deadline.check();
    const [before, after]: ScoredQuery[][] = [[], []];
    rows.forEach((row, query) => {
      const [baseline, candidate] = [measures.baseline[query], measures.candidate[query]];
      if (!baseline || !candidate || group.members[row] + reference.members[row] === 0) return;
      const side = group.members[row] === 1 ? 1 : 0;
      before.push({ score: baseline.rowShift, proximity: baseline.proximity, group: side });
      after.push({ score: candidate.rowShift, proximity: candidate.proximity, group: side });
    });
    const [baseline, candidate] = [before, after].map((queries) => groupGap(queries, resamples, seed));
    return { group, reference, baseline, candidate, change: deltaChange([before, after], resamples, seed) };
  });
  const significant = holm(
    tested.map(({ candidate }) => candidate.residual?.pValue ?? 1),
    ALPHA,
  );
  return tested.map(({ change, ...gap }, i): Gap => {
    const { residual } = gap.candidate;
    const found = isFinding(gap.candidate, significant[i]);
    const growth = residual !== null && residual.delta.estimate < 0 ? negated(change) : change;
    const grade = found ? gradeRise(growth, limits.gapIncrease) : "pass";
    return { ...gap, found, growth, status: residual && gap.baseline.residual ? grade : "inconclusive" };
  });
}

function assess(gap: Gap): Assessment {
  const figuresOf = (role: Role): Record<string, number | Interval | undefined> => {
    const { raw, residual, bins } = gap[role];
    return {
      [`${role}RawGap`]: raw.gap,
      [`${role}RawDelta`]: raw.delta,
      [`${role}Gap`]: residual?.gap,
      [`${role}Delta`]: residual?.delta,
      [`${role}Bins`]: bins.length,
      [`${role}FlaggedBins`]: bins.filter(excludesZero).length,
    };
  };
  const { group, reference, found, growth, status } = gap;
  const metrics = metricsOf({
    ...figuresOf("baseline"),
    ...figuresOf("candidate"),
    gapFound: +found,
    gapGrowth: growth,
  });
  const [own, other] = [group, reference].map(({ attribute, name }) => `${attribute} = ${name}`);
  const [before, after] = ROLES.map((role) => gap[role].residual?.delta.estimate);
  if (before === undefined || after === undefined) {
    const text = `Too few rows with ${own} lie as near the boundary as those with ${other}. Raise audit.shap.queries.`;
    return { remarks: [{ status, text }], metrics };
  }
  const [shakier, steadier] = after < 0 ? [other, own] : [own, other];
  const sentence =
    `Under the candidate, rows with ${shakier} get less stable explanations than rows with ${steadier} at the same ` +
    `distance from the boundary: Cliff's delta is ${signed(Math.abs(after))}, a change of ${withInterval(growth, signed)}`;
  return { remarks: found ? [remarkOn(status, sentence, "shap.limits.gapIncrease")] : [], metrics };
}
