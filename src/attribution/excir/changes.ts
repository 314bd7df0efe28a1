import { LEAST_LEVEL_ROWS } from "../levels.js";
import type { ExcirFigure, FeatureAttribution } from "../report.js";
import { SAMPLE_ROWS } from "../rows.js";
import { type AttributionChange, type Comparison, errorOfDifference, fromTo } from "../verdict.js";
import { strengthOf } from "./ratio.js";

/** A weaker link has no direction worth naming. */
const LEAST_DIRECTED_STRENGTH = 0.1;

interface Subject {
  readonly label: string;
  readonly before: ExcirFigure;
  readonly after: ExcirFigure | undefined;
  /** The share of the reference's rows that carry the link: those away from the commonest value. */
  readonly varied: number;
}

function verbOf(before: number, after: number): string {
  const directed = Math.min(strengthOf(before), strengthOf(after)) >= LEAST_DIRECTED_STRENGTH;
  if (directed && before > 0.5 !== after > 0.5) return "reversed";
  return strengthOf(after) < strengthOf(before) ? "weakened" : "strengthened";
}

/** A categorical feature is compared level by level: its overall score is blind to levels trading places. */
function subjectsOf({ profile, report }: Comparison, feature: number): Subject[] {
  const coding = profile.features[feature];
  const before = profile.reference.features[feature];
  const after = report.features[feature];
  if (coding.kind === "numeric") return [{ label: `"${coding.name}"`, before, after, varied: coding.axis.varied }];
  return (before.levels ?? []).map((figure) => ({
    label: figure.level === null ? `the rare levels of "${coding.name}"` : `"${coding.name}" = "${figure.level}"`,
    before: figure,
    after: after.levels?.find(({ level }) => level === figure.level),
    varied: Math.min(figure.prevalence, 1 - figure.prevalence),
  }));
}

export function excirChanges(comparison: Comparison): AttributionChange[] {
  const { profile, report, view, errors } = comparison;
  const { name: output, axis: outputAxis } = profile.targets[0];
  return profile.features.flatMap(({ name }, feature) => {
    const rowsBehind = ({ rows, sampled }: FeatureAttribution, all: number, sample: () => number): number =>
      sampled ? rows * Math.min(1, sample() / all) : rows;
    const beforeRows = rowsBehind(profile.reference.features[feature], profile.reference.rows, () => SAMPLE_ROWS);
    const afterRows = rowsBehind(report.features[feature], report.rows, () => view.sample().length);
    const found = subjectsOf(comparison, feature).flatMap(({ label, before, after, varied }): AttributionChange[] => {
      if (after === undefined || before.excir === null || after.excir === null) return [];
      if (Math.min(varied, outputAxis.varied) * Math.min(beforeRows, afterRows) < LEAST_LEVEL_ROWS) return [];
      const error = errorOfDifference(
        { rows: beforeRows, standardError: before.standardError },
        { rows: afterRows, standardError: after.standardError },
      );
      const size = Math.abs(after.excir - before.excir);
      const noise = errors * error + (before.errorBound ?? 0) + (after.errorBound ?? 0);
      if (size <= Math.max(profile.settings.minExcirChange, noise)) return [];
      const verb = verbOf(before.excir, after.excir);
      const description = `the link of ${label} to the ${output} ${verb} ${fromTo(before.excir, after.excir)}`;
      return [{ kind: "excir", features: [name], description, size }];
    });
    return found.sort((a, b) => b.size - a.size).slice(0, 1);
  });
}
