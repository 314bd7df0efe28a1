import { LEAST_LEVEL_ROWS } from "../levels.js";
import type { CategoricalCoding, NumericCoding } from "../profile.js";
import type { ExcirFigure, LevelAttribution } from "../report.js";
import type { ExcirMode } from "./axis.js";
import { CELL, flagGrids, HEADER, LEVEL_CELL, ROWS, W } from "./grid.js";
import { errorBoundOf, type GridScore, type GridSide, scoreGrid } from "./grid-score.js";
import { blockRatio, type CoMovement, ratioOf } from "./ratio.js";

export interface FeatureScore extends ExcirFigure {
  /** What the feature adds to a block. */
  readonly members: readonly CoMovement[];
  readonly levels?: readonly LevelAttribution[];
}

const NO_FIGURE: ExcirFigure = { excir: null, errorBound: null, standardError: null };
export const NO_SCORE: FeatureScore = { ...NO_FIGURE, members: [] };
const FLAG_EDGES = Float64Array.of(0);

function figureOf(score: GridScore): ExcirFigure {
  return { excir: ratioOf(score), errorBound: errorBoundOf(score), standardError: score.standardError };
}

/** The share of the weight in each bin or group of the feature. */
function sharesOf(grid: Float64Array, outputBins: number, cellLength: number): number[] {
  const weights: number[] = [];
  for (let start = HEADER; start < grid.length; start += outputBins * cellLength) {
    let weight = 0;
    for (let bin = 0; bin < outputBins; bin++) weight += grid[start + bin * cellLength + W];
    weights.push(weight);
  }
  const total = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / total);
}

function rowsOnRarerSide(prevalence: number, rows: number): number {
  return Math.round(Math.min(prevalence, 1 - prevalence) * rows);
}

/** The midhinge of zeros and ones, with linearly interpolated quartiles. */
function flagMidhinge(prevalence: number, rows: number): number {
  const lastZero = (1 - prevalence) * rows - 1;
  const quartile = (p: number): number => Math.min(1, Math.max(0, p * (rows - 1) - lastZero));
  return (quartile(0.25) + quartile(0.75)) / 2;
}

export function scoreNumeric(
  grid: Float64Array,
  { axis }: NumericCoding,
  centre: number | null,
  output: GridSide,
): FeatureScore {
  if (grid[ROWS] === 0) return NO_SCORE;
  if (axis.twoValued && axis.centre === "mean") {
    const rarer = rowsOnRarerSide(Math.max(...sharesOf(grid, output.edges.length + 1, CELL)), grid[ROWS]);
    if (rarer > 0 && rarer < LEAST_LEVEL_ROWS) return NO_SCORE;
  }
  const score = scoreGrid(grid, { edges: axis.edges, centre }, output);
  return { ...figureOf(score), members: [score] };
}

/**
 * Levels have no order, so the feature as a whole has no direction: it scores ½(1 + Σ|N|/ΣD) over its levels' flags,
 * from ½ to 1. The flags share a unit and are not standardised, so a level counts as much as it is common.
 */
export function scoreCategorical(
  grid: Float64Array,
  coding: CategoricalCoding,
  mode: ExcirMode,
  output: GridSide,
): FeatureScore {
  const rows = grid[ROWS];
  if (rows === 0 || coding.levels.length === 0) return NO_SCORE;
  const outputBins = output.edges.length + 1;
  const shares = sharesOf(grid, outputBins, LEVEL_CELL);
  const scores = flagGrids(grid, outputBins).map((flag, group) => {
    const centre = mode === "paper" ? flagMidhinge(shares[group], rows) : null;
    return scoreGrid(flag, { edges: FLAG_EDGES, centre }, output);
  });
  const levels = scores.map((score, group) => ({
    level: coding.levels.at(group) ?? null,
    prevalence: shares[group],
    ...(rowsOnRarerSide(shares[group], rows) >= LEAST_LEVEL_ROWS ? figureOf(score) : NO_FIGURE),
  }));
  const { strength } = blockRatio(scores);
  const weakest = blockRatio(scores.map(({ net, totalAtMost }) => ({ net, total: totalAtMost }))).strength;
  const total = scores.reduce((sum, score) => sum + score.total, 0);
  const spread = Math.sqrt(shares.reduce((sum, share) => sum + share * (1 - share), 0)) || 1;
  // The levels' errors are correlated; their weighted mean is the error if they all moved together, so an upper limit.
  const weightedErrors = scores.reduce((sum, score) => sum + score.total * score.standardError, 0);
  return {
    excir: (1 + strength) / 2,
    errorBound: (strength - weakest) / 2,
    standardError: total === 0 ? 0 : weightedErrors / total,
    members: scores.map((score) => ({ net: score.net / spread, total: score.total / spread })),
    levels: levels.filter(({ level, prevalence }) => level !== null || prevalence > 0),
  };
}
