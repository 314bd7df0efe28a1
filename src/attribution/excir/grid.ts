// The mergeable form of ExCIR: weighted sums in cells of feature bin × output bin. Grids merge by addition.
import type { Coding } from "../profile.js";
import type { Axis, BinnedColumn } from "./axis.js";

/** A grid starts with its rows, their squared weights, and the feature's clipped values. */
export const [ROWS, SQUARED_WEIGHT, CLIPPED, HEADER] = [0, 1, 2, 3];
/** A cell's sums. A categorical feature keeps only the first three. */
export const [W, Y, YY, X, XX, XY] = [0, 1, 2, 3, 4, 5];
export const CELL = 6;
export const LEVEL_CELL = 3;

export function binsOf(axis: Axis): number {
  return axis.edges.length + 1;
}

export function gridLength(feature: Coding, output: Axis): number {
  const perOutputBin =
    feature.kind === "numeric" ? binsOf(feature.axis) * CELL : (feature.levels.length + 1) * LEVEL_CELL;
  return HEADER + perOutputBin * binsOf(output);
}

/** An output, with each row's weight: zero for a row that must not count. */
export interface WeightedOutput extends BinnedColumn {
  readonly binCount: number;
  readonly weights: Float64Array;
}

/** Keeps squared weights finite. */
const LARGEST_WEIGHT = 1e30;

export function weighOutput(axis: Axis, output: BinnedColumn, rowWeights: Float64Array | null): WeightedOutput {
  const weights = new Float64Array(output.values.length);
  for (let row = 0; row < weights.length; row++) {
    const weight = rowWeights === null ? 1 : rowWeights[row];
    if (weight > 0 && !Number.isNaN(output.values[row])) weights[row] = Math.min(weight, LARGEST_WEIGHT);
  }
  return { values: output.values, bins: output.bins, clipped: output.clipped, binCount: binsOf(axis), weights };
}

export function addNumeric(grid: Float64Array, feature: BinnedColumn, output: WeightedOutput): void {
  const { values: xs, bins: xBins } = feature;
  const { values: ys, bins: yBins, binCount, weights } = output;
  let rows = 0;
  let squaredWeight = 0;
  for (let row = 0; row < xs.length; row++) {
    const x = xs[row];
    const w = weights[row];
    if (w === 0 || Number.isNaN(x)) continue;
    const y = ys[row];
    const cell = HEADER + (xBins[row] * binCount + yBins[row]) * CELL;
    grid[cell + W] += w;
    grid[cell + Y] += w * y;
    grid[cell + YY] += w * y * y;
    grid[cell + X] += w * x;
    grid[cell + XX] += w * x * x;
    grid[cell + XY] += w * x * y;
    squaredWeight += w * w;
    rows++;
  }
  grid[ROWS] += rows;
  grid[SQUARED_WEIGHT] += squaredWeight;
  grid[CLIPPED] += feature.clipped;
}

/** A code of `groups` or more is a missing value. */
export function addLevels(grid: Float64Array, codes: Uint8Array, groups: number, output: WeightedOutput): void {
  const { values: ys, bins: yBins, binCount, weights } = output;
  let rows = 0;
  let squaredWeight = 0;
  for (let row = 0; row < codes.length; row++) {
    const w = weights[row];
    if (w === 0 || codes[row] >= groups) continue;
    const y = ys[row];
    const cell = HEADER + (codes[row] * binCount + yBins[row]) * LEVEL_CELL;
    grid[cell + W] += w;
    grid[cell + Y] += w * y;
    grid[cell + YY] += w * y * y;
    squaredWeight += w * w;
    rows++;
  }
  grid[ROWS] += rows;
  grid[SQUARED_WEIGHT] += squaredWeight;
}

/** The numeric grid of the 0/1 flag of each group of a categorical grid. */
export function flagGrids(grid: Float64Array, outputBins: number): Float64Array[] {
  const perGroup = outputBins * LEVEL_CELL;
  const totals = new Float64Array(perGroup);
  for (let i = HEADER; i < grid.length; i++) totals[(i - HEADER) % perGroup] += grid[i];
  const length = HEADER + 2 * outputBins * CELL;
  const groups = (grid.length - HEADER) / perGroup;
  const memory = new Float64Array(groups * length);
  return Array.from({ length: groups }, (_, group) => {
    const flag = memory.subarray(group * length, (group + 1) * length);
    flag[ROWS] = grid[ROWS];
    flag[SQUARED_WEIGHT] = grid[SQUARED_WEIGHT];
    for (let bin = 0; bin < outputBins; bin++) {
      const off = HEADER + bin * CELL;
      const on = off + outputBins * CELL;
      for (let slot = 0; slot < LEVEL_CELL; slot++) {
        flag[on + slot] = grid[HEADER + group * perGroup + bin * LEVEL_CELL + slot];
        flag[off + slot] = totals[bin * LEVEL_CELL + slot] - flag[on + slot];
      }
      flag[on + X] = flag[on + XX] = flag[on + W];
      flag[on + XY] = flag[on + Y];
    }
    return flag;
  });
}
