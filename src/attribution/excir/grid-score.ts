import { countBelow } from "../../stats/descriptive.js";
import { CELL, HEADER, SQUARED_WEIGHT, W, X, XX, XY, Y, YY } from "./grid.js";
import { InfluenceSums } from "./influence.js";
import type { CoMovement } from "./ratio.js";

/** One side of a grid at window close. A null centre stands for the grid's own mean. */
export interface GridSide {
  readonly edges: ArrayLike<number>;
  readonly centre: number | null;
}

/** `total` is the least that D can be, and `totalAtMost` the most. */
export interface GridScore extends CoMovement {
  readonly totalAtMost: number;
  readonly standardError: number;
}

/** A centred sum of squares this small beside the raw one is rounding error. */
const ROUNDING = 1e-10;

function varies(weight: number, sum: number, squares: number): boolean {
  return squares - (sum * sum) / weight > ROUNDING * squares;
}

function totalsOf(grid: Float64Array): number[] {
  const totals = [0, 0, 0, 0, 0, 0];
  for (let cell = HEADER; cell < grid.length; cell += CELL) {
    if (grid[cell + W] > 0) for (let slot = 0; slot < CELL; slot++) totals[slot] += grid[cell + slot];
  }
  return totals;
}

/**
 * N is exact for any centres. So is D in every cell that no centre line crosses, since all its products share a sign;
 * in the others Cauchy–Schwarz bounds it. The grid must hold a row.
 */
export function scoreGrid(grid: Float64Array, feature: GridSide, output: GridSide): GridScore {
  const totals = totalsOf(grid);
  const weight = totals[W];
  if (!varies(weight, totals[X], totals[XX]) || !varies(weight, totals[Y], totals[YY])) {
    return { net: 0, total: 0, totalAtMost: 0, standardError: 0 };
  }
  const a = Number.isFinite(feature.centre) ? (feature.centre as number) : totals[X] / weight;
  const b = Number.isFinite(output.centre) ? (output.centre as number) : totals[Y] / weight;
  const crossedX = countBelow(feature.edges, a);
  const crossedY = countBelow(output.edges, b);
  const outputBins = output.edges.length + 1;
  const spread = new InfluenceSums();
  let [net, total, totalAtMost] = [0, 0, 0];
  for (let cell = HEADER, index = 0; cell < grid.length; cell += CELL, index++) {
    const w = grid[cell + W];
    if (w <= 0) continue;
    const u = grid[cell + X] - a * w;
    const v = grid[cell + Y] - b * w;
    const uu = Math.max(0, grid[cell + XX] - a * (grid[cell + X] + u));
    const vv = Math.max(0, grid[cell + YY] - b * (grid[cell + Y] + v));
    const uv = grid[cell + XY] - a * grid[cell + Y] - b * u;
    const crossed =
      (Math.floor(index / outputBins) === crossedX && varies(w, grid[cell + X], grid[cell + XX])) ||
      (index % outputBins === crossedY && varies(w, grid[cell + Y], grid[cell + YY]));
    net += uv;
    total += Math.abs(uv);
    totalAtMost += crossed ? Math.max(Math.abs(uv), Math.sqrt(uu * vv)) : Math.abs(uv);
    spread.add(w, u, v, uu, vv, uv);
  }
  if (total <= ROUNDING * Math.sqrt(totals[XX] * totals[YY])) net = total = 0;
  const squares = total === 0 ? 0 : spread.squares(net / total, feature.centre === null, output.centre === null);
  return {
    net: net / weight,
    total: total / weight,
    totalAtMost: totalAtMost / weight,
    standardError: total === 0 ? 0 : Math.sqrt((squares * grid[SQUARED_WEIGHT]) / weight) / total / 2,
  };
}

/** How far the score from `total` can be from the two-pass score. */
export function errorBoundOf({ net, total, totalAtMost }: GridScore): number {
  return total === 0 ? 0 : Math.abs(net / total - net / totalAtMost) / 2;
}
