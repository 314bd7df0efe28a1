// What is inside a model, in terms of the rows' own features, where that is simple enough to count with.
import type { Predictions } from "./model.js";
import type { Row } from "./rows.js";
import { contains, type ValueSet } from "./value-set.js";

export interface Leaf {
  readonly scores: readonly number[];
}

/** A value that the model cannot take is on neither side. */
export interface Split {
  readonly feature: number;
  readonly sides: readonly { readonly values: ValueSet; readonly next: TreeNode }[];
}

/** Nodes may be shared, which makes the tree a decision diagram. */
export type TreeNode = Leaf | Split;

/** One feature's part of the raw scores. Of a numeric feature it is monotone, a parabola, or a table of whole numbers. */
export interface Term {
  readonly feature: number;
  /** NaN for a value that the model cannot take. */
  scoresOf(value: number): readonly number[];
  /** Values at which the term may be at its worst, whether or not any row has them. */
  readonly landmarks: readonly number[];
}

/** Raw scores are the base plus the parts: one score for two classes or a regression, and otherwise one for each class. */
export type Parts = { readonly base: readonly number[] } & (
  | { readonly kind: "trees"; readonly trees: readonly TreeNode[] }
  | { readonly kind: "additive"; readonly terms: readonly Term[] }
);

export type Structure = Parts & {
  /** How far the runtime's own sum may be from ours, as a share of the sizes summed. */
  readonly noise: number;
  /** One row's prediction from its raw scores. It is monotone in a lone score, and of several the first highest wins. */
  finish(raw: readonly number[]): Predictions;
};

export interface Unread {
  readonly kind: "unread";
  /** A clause, such as "it has a Relu operator". It quotes no feature's value. */
  readonly reason: string;
}

export function isLeaf(node: TreeNode): node is Leaf {
  return "scores" in node;
}

/** NaN where the model cannot take the row. */
export function rawScores(parts: Parts, row: Row): number[] {
  const raw = [...parts.base];
  const add = (scores: readonly number[] | undefined): void => {
    for (let k = 0; k < raw.length; k++) raw[k] += scores?.[k] ?? NaN;
  };
  if (parts.kind === "additive") for (const term of parts.terms) add(term.scoresOf(row[term.feature]));
  else for (const tree of parts.trees) add(leafOf(tree, row)?.scores);
  return raw;
}

/** @param onStep Told of each test on the row's path. */
export function leafOf(tree: TreeNode, row: Row, onStep?: (feature: number, values: ValueSet) => void): Leaf | null {
  let node = tree;
  while (!isLeaf(node)) {
    const value = row[node.feature];
    const side = node.sides.find(({ values }) => contains(values, value));
    if (side === undefined) return null;
    onStep?.(node.feature, side.values);
    node = side.next;
  }
  return node;
}
