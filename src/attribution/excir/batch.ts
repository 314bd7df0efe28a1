import { quantileOfSorted, sortedFinite } from "../../stats/descriptive.js";
import { indicesBelow, take, toColumn } from "../rows.js";
import { type AxisOptions, type ExcirMode, learnAxis, midhingeOf, standardise } from "./axis.js";
import { blockRatio, type CoMovement, ratioOf } from "./ratio.js";

export interface ExcirOptions {
  /** "monitor", the default, keeps independence at ½ and clips outliers. "paper" uses midhinges throughout. */
  readonly mode?: ExcirMode;
  /** One per row. A row without a positive weight is left out. */
  readonly weights?: ArrayLike<number>;
}

export interface BlockCirOptions extends ExcirOptions {
  /** Whether members are brought to unit variance first, as they are by default, so that units do not matter. */
  readonly standardise?: boolean;
}

function centred(column: Float64Array, weights: Float64Array, options: AxisOptions): [Float64Array, number] {
  const sorted = sortedFinite(column);
  const axis = learnAxis(sorted, options);
  const values = column.map((value) => standardise(axis, value));
  const centre =
    midhingeOf(axis, (p) => quantileOfSorted(sorted, p)) ??
    values.reduce((total, value, row) => total + weights[row] * value, 0) / weights.reduce((a, b) => a + b);
  return [values.map((value) => value - centre), axis.scale];
}

function coMovement(x: ArrayLike<number>, y: ArrayLike<number>, options: BlockCirOptions): CoMovement {
  const { mode = "monitor", weights = new Float64Array(y.length).fill(1) } = options;
  const xs = toColumn(x, y.length, "The feature");
  const ys = toColumn(y, y.length, "The output");
  const ws = toColumn(weights, y.length, "The list of weights");
  const rows = indicesBelow(y.length).filter((row) => !Number.isNaN(xs[row]) && !Number.isNaN(ys[row]) && ws[row] > 0);
  if (rows.length === 0) return { net: 0, total: 0 };
  const w = take(ws, rows);
  const [u, scale] = centred(take(xs, rows), w, { mode, role: "feature" });
  const [v] = centred(take(ys, rows), w, { mode, role: "output" });
  let [net, total, weight] = [0, 0, 0];
  for (let row = 0; row < rows.length; row++) {
    net += w[row] * u[row] * v[row];
    total += w[row] * Math.abs(u[row] * v[row]);
    weight += w[row];
  }
  const unit = (options.standardise === false ? scale : 1) / weight;
  return { net: net * unit, total: total * unit };
}

/**
 * The share of a feature's co-movement with a model's output that points the same way: 1 when it rises with the
 * output, 0 when it falls with it, ½ without a monotone link. Rows where either value is not finite are left out.
 *
 * Sengupta, Zhang, Eliassen and Maharjan, "Correlation-Aware Feature Attribution Based Explainable AI".
 *
 * @example
 * const random = new Random(1);
 * const x = Array.from({ length: 50_000 }, () => random.normal());
 * const y = x.map((value) => 0.5 * value + Math.sqrt(0.75) * random.normal());
 * excir(x, y).toFixed(2); // => "0.85"
 */
export function excir(x: ArrayLike<number>, y: ArrayLike<number>, options: ExcirOptions = {}): number {
  return ratioOf(coMovement(x, y, options));
}

/**
 * {@link excir} for a group of features (BlockCIR, from the same paper). Members that pull in opposite directions
 * cancel in `excir` but not in `strength`.
 *
 * @example
 * blockCir([[1, 2, 3, 4], [4, 3, 2, 1]], [1, 2, 3, 4]); // => { excir: 0.5, strength: 1 }
 */
export function blockCir(
  members: readonly ArrayLike<number>[],
  y: ArrayLike<number>,
  options: BlockCirOptions = {},
): { excir: number; strength: number } {
  return blockRatio(members.map((x) => coMovement(x, y, options)));
}
