// A CART tree whose leaves keep their rows: grown in full, with the best split over all predictors at every node.
import type { Row } from "../../models/rows.js";
import { LEAST_LEAF, type Predictor, Splitter, type Target } from "./splitter.js";

/** The rows `start` to `end − 1` of the tree's list. A leaf has no children. */
interface Node {
  readonly start: number;
  readonly end: number;
  feature: number;
  isCategory: boolean;
  cut: number;
  left: Node | null;
  right: Node | null;
}

export interface Tree {
  readonly root: Node;
  /** The training rows, leaf by leaf. */
  readonly rows: Uint32Array;
}

const leaf = (start: number, end: number): Node => ({
  start,
  end,
  feature: -1,
  isCategory: false,
  cut: NaN,
  left: null,
  right: null,
});

/** A missing number goes left, and a missing category is a value of its own. */
function goesLeft({ isCategory, cut }: Node, value: number): boolean {
  return isCategory ? (Number.isNaN(value) ? -Infinity : value) === cut : !(value > cut);
}

export function leafOf({ root }: Tree, row: Row): Pick<Node, "start" | "end"> {
  let node = root;
  while (node.left && node.right) node = goesLeft(node, row[node.feature]) ? node.left : node.right;
  return node;
}

export function growTree(predictors: readonly Predictor[], target: Target): Tree {
  const { slots } = target;
  const kept = (order: Uint32Array): Uint32Array => order.filter((row) => slots[row] >= 0);
  const rows = kept(Uint32Array.from(slots.keys()));
  // Every list holds a node's rows in the same stretch, still sorted, so that nothing is sorted twice.
  const orders = predictors.map(({ order }) => kept(order));
  const splitter = new Splitter(target);
  const isLeft = new Uint8Array(slots.length);
  const spare = new Uint32Array(rows.length);
  const root = leaf(0, rows.length);

  const open = [root];
  for (let node = open.pop(); node; node = open.pop()) {
    const { start, end } = node;
    const split = end - start < 2 * LEAST_LEAF ? null : splitter.best(predictors, orders, start, end);
    if (split === null) continue;
    const { feature, isCategory, values } = predictors[split.predictor];
    Object.assign(node, { feature, isCategory, cut: split.cut });
    for (let i = start; i < end; i++) isLeft[rows[i]] = Number(goesLeft(node, values[rows[i]]));
    const middle = partition(rows, start, end, isLeft, spare);
    for (const order of orders) partition(order, start, end, isLeft, spare);
    open.push((node.left = leaf(start, middle)), (node.right = leaf(middle, end)));
  }
  return { root, rows };
}

/** Moves the left rows to the front, keeping each side's order. Gives where the others begin. */
function partition(list: Uint32Array, start: number, end: number, isLeft: Uint8Array, spare: Uint32Array): number {
  let middle = start;
  let others = 0;
  for (let i = start; i < end; i++) {
    if (isLeft[list[i]]) list[middle++] = list[i];
    else spare[others++] = list[i];
  }
  for (let i = 0; i < others; i++) list[middle + i] = spare[i];
  return middle;
}
