// The generative model of MCCE: one tree per feature, which predicts it from the fixed features and those before it.
import { columnOf, type Row, type Rows } from "../../models/rows.js";
import { countBelow, sortedFinite } from "../../stats/descriptive.js";
import { normalQuantile } from "../../stats/distributions.js";
import type { Random } from "../../stats/random.js";
import type { Deadline } from "../deadline.js";
import { type Dimension, mayMove, type Space } from "../space.js";
import type { Predictor, Target } from "./splitter.js";
import { growTree, leafOf, type Tree } from "./tree.js";

interface Link {
  readonly feature: number;
  readonly tree: Tree;
  /** The feature's raw values, in the order of the tree's rows. They are real people's, so they stay in memory. */
  readonly values: Float64Array;
}

export type Chain = readonly Link[];

/** @param drawn The features to draw, in order. */
export function fitChain(
  space: Space,
  rows: Rows,
  fixed: readonly number[],
  drawn: readonly number[],
  deadline?: Deadline,
): Chain {
  const predictors = fixed.map((feature) => predictorOf(space[feature], feature, columnOf(rows, feature)));
  return drawn.map((feature) => {
    deadline?.check();
    const column = columnOf(rows, feature);
    const tree = growTree(predictors, targetOf(space[feature], column));
    predictors.push(predictorOf(space[feature], feature, column));
    return { feature, tree, values: Float64Array.from(tree.rows, (row) => column[row]) };
  });
}

/** Fills `row` with one draw. Where the constraints forbid a drawn value, the origin keeps its own. */
export function drawRow(chain: Chain, space: Space, origin: Row, random: Random, row: Row): void {
  row.set(origin);
  for (const { feature, tree, values } of chain) {
    const { start, end } = leafOf(tree, row);
    const value = values[start + random.integer(end - start)];
    if (mayMove(space[feature], origin[feature], value)) row[feature] = value;
  }
}

function predictorOf({ kind, max }: Dimension, feature: number, column: Float64Array): Predictor {
  const isCategory = kind === "category";
  // Rare categories count as missing: splitting thousands off one by one would take quadratic time.
  const values = column.map((value) => (Number.isNaN(value) || (isCategory && value > max) ? -Infinity : value));
  const order = Uint32Array.from(values.keys()).sort((a, b) => values[a] - values[b] || a - b);
  return { feature, isCategory, values, order };
}

/** Numbers are fitted as normal scores, so that a long tail does not take all the splits. */
function targetOf({ kind, max }: Dimension, column: Float64Array): Target {
  if (kind === "category") {
    return { slots: Int32Array.from(column, (value) => (value <= max ? value : -1)), amounts: column.map(() => 1) };
  }
  const sorted = sortedFinite(column);
  const negated = sorted.map((value) => -value).reverse();
  const midRank = (value: number): number =>
    0.5 + (countBelow(sorted, value) - countBelow(negated, -value)) / (2 * sorted.length);
  return {
    slots: Int32Array.from(column, (value) => (Number.isNaN(value) ? -1 : 0)),
    amounts: column.map((value) => (Number.isNaN(value) ? 0 : normalQuantile(midRank(value)))),
  };
}
