// From each feature's changes to a verdict and the sentences that explain it.
import type { AuditContext } from "../check.js";
import { gradeRise, type Interval } from "../paired.js";
import { type Assessment, type Remark, remarkOn, type Scope } from "../remarks.js";
import { WORST_FIRST } from "../run-checks.js";
import { metricsOf, negated } from "../shares.js";
import { finePercent, signed, withInterval } from "../wording.js";
import type { Change } from "./folds.js";

/** By feature. Reliance is its share of how far shuffling the features, one at a time, moves the margin. */
export type Changes = Readonly<Record<"excir" | "information" | "reliance", readonly Change[]>>;

/** For each measure, so that a model with hundreds of features still gives a short report. */
const MOST_NAMED = 3;

export function assessChanges(context: AuditContext, changes: Changes, rows: number, scope: Scope): Assessment {
  const { table, groups, settings } = context;
  const { expected, limits } = settings.attribution;
  const names = table.features.map(({ name }) => name);
  const least = limits.leastReliance * scope.leeway;
  const gone = [...names.keys()].filter((j) => {
    const { baseline, candidate } = changes.reliance[j];
    return baseline >= least && candidate <= (1 - limits.relianceDrop) * baseline;
  });
  // A model that stops reading what it should never have read is no worse for it.
  const unwanted = [...groups.map(({ attribute }) => attribute), ...settings.irrelevant];
  const isExcused = (j: number): boolean =>
    expected.includes(names[j]) || (gone.includes(j) && unwanted.includes(names[j]));

  const onGone = gone.map((j): Remark => {
    const { baseline, candidate, difference } = changes.reliance[j];
    const status = isExcused(j) ? "pass" : gradeRise(negated(difference), limits.relianceDrop * least);
    const text =
      `The candidate has ${candidate === 0 ? "" : "all but "}stopped using ${names[j]}${scope.suffix && ` for rows${scope.suffix}`}: its ` +
      `share of what moves the margin goes from ${finePercent(baseline)} to ${finePercent(candidate)}.`;
    return {
      status,
      text: status === "pass" ? text : `${text} If that is meant, list it in audit.attribution.expected.`,
    };
  });
  const largest = (list: readonly Change[]): number[] =>
    [...list.keys()].sort((a, b) => Math.abs(list[b].difference.estimate) - Math.abs(list[a].difference.estimate));
  const onMeasure = (
    list: readonly Change[],
    measure: string,
    limit: "excirChange" | "informationChange",
  ): Remark[] => {
    const remarks = largest(list)
      .filter((j) => !isExcused(j))
      .map((j) => {
        const { baseline, candidate, difference } = list[j];
        const sentence =
          `For ${rows} rows${scope.suffix}, the ${measure} of ${names[j]} goes from ${baseline.toFixed(2)} to ` +
          `${candidate.toFixed(2)}: ${withInterval(difference, signed)}`;
        return remarkOn(
          gradeRise(sizeOf(difference), limits[limit] * scope.leeway),
          sentence,
          `attribution.limits.${limit}`,
        );
      });
    const alarming = worstFirst(remarks.filter(({ status }) => status !== "pass"));
    return alarming.length > 0
      ? alarming
      : remarks.slice(0, 1).map(({ status, text }) => ({ status, text: `${text} No other feature's moves more.` }));
  };
  const remarks = [
    ...worstFirst(onGone),
    ...onMeasure(changes.excir, "ExCIR", "excirChange"),
    ...onMeasure(changes.information, "unique information (MCIR, in nats)", "informationChange"),
  ];

  const figures = Object.entries({
    Excir: changes.excir,
    Information: changes.information,
    Reliance: changes.reliance,
  }).flatMap(([measure, list]) => {
    const ranked = largest(list);
    const shown = new Set([...ranked.slice(0, scope.group ? 1 : MOST_NAMED), ...gone.slice(0, MOST_NAMED)]);
    return [
      [`largest${measure}Change`, sizeOf(list[ranked[0]].difference)] as const,
      ...[...shown].flatMap((j) => [
        [`baseline${measure}:${names[j]}`, list[j].baseline] as const,
        [`candidate${measure}:${names[j]}`, list[j].candidate] as const,
      ]),
    ];
  });
  return {
    remarks: remarks.length > 0 ? remarks : [{ status: "pass", text: "Every feature is expected to change." }],
    metrics: metricsOf({ rows, droppedFeatures: gone.length, ...Object.fromEntries<number | Interval>(figures) }),
  };
}

function sizeOf(difference: Interval): Interval {
  return difference.estimate < 0 ? negated(difference) : difference;
}

function worstFirst(remarks: readonly Remark[]): Remark[] {
  return remarks.toSorted((a, b) => WORST_FIRST.indexOf(a.status) - WORST_FIRST.indexOf(b.status)).slice(0, MOST_NAMED);
}
