import type { EncodedRows } from "../../profile/encoded-rows.js";
import { quantileOfSorted } from "../../stats/descriptive.js";
import { groupCodes } from "../levels.js";
import type { Coding, PinnedChoices } from "../profile.js";
import { sortedOf, type WindowView } from "../rows.js";
import type { AttributionSummary } from "../summary.js";
import { type Axis, type AxisOptions, binColumn, learnAxis, midhingeOf } from "./axis.js";
import { type FeatureScore, NO_SCORE, scoreCategorical, scoreNumeric } from "./feature-score.js";
import { addLevels, addNumeric, CLIPPED, gridLength, ROWS, weighOutput } from "./grid.js";
import type { GridSide } from "./grid-score.js";

export interface WindowScore extends FeatureScore {
  readonly sampled: boolean;
}

const LARGEST_ERROR_BOUND = 0.02;
/** Beyond this share the clipped values are not outliers: the column has moved. */
const LARGEST_CLIPPED_SHARE = 0.05;

/** Scores rows held in memory on axes of their own, keeping only the profile's choice of centres. */
export function rowScorer(
  profile: PinnedChoices,
  rows: EncodedRows,
  target: number,
): (feature: number) => FeatureScore {
  const { mode } = profile.settings;
  const refit = (pinned: Axis, column: Float64Array, role: AxisOptions["role"]): [Axis, number | null] => {
    const sorted = sortedOf(column);
    const axis = { ...learnAxis(sorted, { mode, role, logit: pinned.logit }), centre: pinned.centre };
    return [axis, midhingeOf(axis, (p) => quantileOfSorted(sorted, p))];
  };
  const [outputAxis, outputCentre] = refit(profile.targets[target].axis, rows.targets[target], "output");
  const weights = profile.weightFeature === null ? null : rows.features[profile.weightFeature];
  const output = weighOutput(outputAxis, binColumn(outputAxis, rows.targets[target]), weights);
  const side = { edges: outputAxis.edges, centre: outputCentre };
  return (feature) => {
    const coding = profile.features[feature];
    const column = rows.features[feature];
    if (coding.kind === "categorical") {
      const grid = new Float64Array(gridLength(coding, outputAxis));
      addLevels(grid, groupCodes(coding, column), coding.levels.length + 1, output);
      return scoreCategorical(grid, coding, mode, side);
    }
    const [axis, centre] = refit(coding.axis, column, "feature");
    const refitted = { ...coding, axis };
    const grid = new Float64Array(gridLength(refitted, outputAxis));
    addNumeric(grid, binColumn(axis, column), output);
    return scoreNumeric(grid, refitted, centre, side);
  };
}

/** Every feature against one output: from its grid, or from the row sample when the grid cannot be trusted. */
export function excirOfWindow(
  profile: PinnedChoices,
  summary: AttributionSummary,
  view: WindowView,
  target: number,
): WindowScore[] {
  if (target >= profile.targets.length) return profile.features.map(() => ({ ...NO_SCORE, sampled: false }));
  const { axis } = profile.targets[target];
  const output: GridSide = { edges: axis.edges, centre: midhingeOf(axis, (p) => view.targetQuantile(target, p)) };
  const fromGrid = (grid: Float64Array, coding: Coding, feature: number): FeatureScore => {
    if (coding.kind === "categorical") return scoreCategorical(grid, coding, profile.settings.mode, output);
    const centre = midhingeOf(coding.axis, (p) => view.quantile(feature, p));
    return scoreNumeric(grid, coding, centre, output);
  };
  let fromSample: ((feature: number) => FeatureScore) | undefined;
  return profile.features.map((coding, feature) => {
    const grid = summary.grid(target, feature);
    if (grid !== null) {
      const score = fromGrid(grid, coding, feature);
      const moved =
        grid[CLIPPED] > LARGEST_CLIPPED_SHARE * grid[ROWS] ||
        summary.outputClipped(target) > LARGEST_CLIPPED_SHARE * summary.moments.rows;
      if (grid[ROWS] === 0 || (!moved && (score.errorBound ?? 0) <= LARGEST_ERROR_BOUND)) {
        return { ...score, sampled: false };
      }
    }
    fromSample ??= rowScorer(profile, view.sample(), target);
    return { ...fromSample(feature), errorBound: null, sampled: true };
  });
}
