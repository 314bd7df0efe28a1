// ExCIR of every feature for one class or one protected group, as parallel lists to keep a wide model's report small.
import type { Grouping } from "../../outcomes/groups.js";
import type { EncodedRows } from "../../profile/encoded-rows.js";
import type { PinnedChoices } from "../profile.js";
import type { ExcirFigure, ExcirList, GroupAttribution } from "../report.js";
import { takeRows } from "../rows.js";
import { strengthOf } from "./ratio.js";
import { rowScorer } from "./window.js";

const LEAST_GROUP_ROWS = 30;
/** The largest groups are scored, up to this many, and fewer for a wide model. */
const MOST_GROUPS = 32;
const MOST_GROUP_FIGURES = 4000;

export function listOf(
  { links }: PinnedChoices,
  figures: readonly ExcirFigure[],
  basis: Pick<ExcirList, "rows" | "sampled">,
): ExcirList {
  return {
    ...basis,
    excir: figures.map(({ excir }) => excir),
    strength: figures.map(({ excir }) => (excir === null ? null : strengthOf(excir))),
    errorBound: figures.map(({ errorBound }) => errorBound),
    standardError: figures.map(({ standardError }, feature) =>
      standardError === null ? null : standardError * Math.sqrt(links[feature].rowsPerDraw),
    ),
  };
}

/**
 * Each group's rows of the sample, scored about their own centres. A grid per group would multiply the cost of
 * every event, and the sample is the whole of all but large windows.
 */
export function excirByGroup(
  profile: PinnedChoices,
  sample: EncodedRows,
  groupings: readonly Grouping[],
  sampled: boolean,
): GroupAttribution[] {
  const most = Math.min(MOST_GROUPS, Math.max(2, Math.floor(MOST_GROUP_FIGURES / profile.features.length)));
  return groupings
    .filter(({ attributes }) => attributes.length === 1)
    .flatMap(({ attributes: [attribute], groups, indices }) => {
      const members = groups.map((): number[] => []);
      indices.forEach((group, row) => {
        if (!Number.isNaN(group) && !Number.isNaN(sample.targets[0][row])) members[group].push(row);
      });
      return groups.map((group, index) => ({ attribute, group, rows: members[index] }));
    })
    .filter(({ rows }) => rows.length >= LEAST_GROUP_ROWS)
    .sort((a, b) => b.rows.length - a.rows.length)
    .slice(0, most)
    .map(({ attribute, group, rows }) => {
      const score = rowScorer(profile, takeRows(sample, rows), 0);
      const figures = profile.features.map((_, feature) => score(feature));
      return { attribute, group, ...listOf(profile, figures, { rows: rows.length, sampled }) };
    });
}
