// Reads class scores that are sums of one term for each feature, as those of linear models and naive Bayes are.
import type { NodeProto } from "onnx-buf";
import type { Parts, Term } from "../../../src/models/structure.js";
import { type Cell, type Sum, Unrecognised, weightedSum } from "./cells.js";
import type { Domain } from "./inputs.js";
import { product } from "./operators.js";
import { numbers, type Tensor } from "./tensors.js";

/** Far past any real value, and small enough to square in float32. */
const FAR = 1e15;
/** A table of whole numbers is looked through as far as this. */
const MOST_CODES = 1024;

/** The scores of a LinearClassifier or LinearRegressor. */
export function linearScores(node: NodeProto, x: Tensor): Cell[] {
  const [weights, intercepts, width] = [numbers(node, "coefficients"), numbers(node, "intercepts"), x.cells.length];
  const { cells } = product(x, weights.length / width, (column, output) => weights[output * width + column]);
  return cells.map((cell, output) => weightedSum([cell, intercepts.at(output) ?? 0], [1, 1]));
}

export function readAdditive(scores: readonly Cell[], domains: readonly Domain[], classCount: number): Parts {
  if (scores.length !== classCount && (scores.length > 1 || classCount > 2))
    throw new Unrecognised("it has a hidden layer");
  const deciding =
    scores.length === 2 ? [weightedSum(scores, [-1, 1])] : scores.map((cell) => weightedSum([cell], [1]));
  const sums = deciding.map((sum): Sum => (typeof sum === "number" ? { constant: sum, parts: [] } : sum));
  const terms = domains.flatMap(({ levels, takesMissing }, feature): Term[] => {
    const own = sums.map(({ parts }) => parts.filter(({ column }) => column.feature === feature));
    if (own.every(({ length }) => length === 0)) return [];
    const known = new Map<number, number[]>();
    const scoresOf = (value: number): number[] => {
      const found =
        known.get(value) ??
        own.map((parts) => parts.reduce((total, { column, weight }) => total + weight * Number(column.at(value)), 0));
      if (levels !== null) known.set(value, found);
      return found;
    };
    const isTaken = (value: number): boolean => scoresOf(value).every(Number.isFinite);
    const isTable = levels === null && !isTaken(FAR);
    const values = levels ?? (isTable ? [...Array(MOST_CODES).keys()] : [-FAR, FAR]);
    return [{ feature, scoresOf, landmarks: [...values, ...(takesMissing ? [NaN] : [])].filter(isTaken) }];
  });
  return { kind: "additive", base: sums.map(({ constant }) => constant), terms };
}
