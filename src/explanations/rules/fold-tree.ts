// The paper's recursion over decision diagrams (section 6), of which a tree is the case without shared nodes.
import { isLeaf, type Leaf, type Split, type TreeNode } from "../../models/structure.js";
import { intersect, type ValueSet } from "../../models/value-set.js";

export interface Fold {
  leaf(leaf: Leaf): number;
  /** How much of a feature these values are. A side of weight 0 is not entered. */
  weigh(feature: number, values: ValueSet): number;
  /** From the results and weights of the sides that were entered. */
  merge(results: readonly number[], weights: readonly number[]): number;
}

/**
 * Folds a tree bottom-up over the rows whose features are within `allowed`. A feature may be tested again further down,
 * so a shared node is worked out once for each set of values that can still matter below it.
 */
export function folderOf(root: TreeNode): (allowed: readonly ValueSet[], fold: Fold) => number {
  const shared = sharedSplits(root);
  return (start, fold) => {
    const allowed = [...start];
    const known = new Map<string, number>();
    const visit = (node: TreeNode): number => {
      if (isLeaf(node)) return fold.leaf(node);
      const sharing = shared.get(node);
      const key = sharing && [sharing.id, ...sharing.features.map((feature) => allowed[feature].join())].join(";");
      const found = key === undefined ? undefined : known.get(key);
      if (found !== undefined) return found;
      const { feature } = node;
      const before = allowed[feature];
      const [results, weights]: number[][] = [[], []];
      for (const { values, next } of node.sides) {
        allowed[feature] = intersect(before, values);
        const weight = allowed[feature].length === 0 ? 0 : fold.weigh(feature, allowed[feature]);
        if (weight === 0) continue;
        weights.push(weight);
        results.push(visit(next));
      }
      allowed[feature] = before;
      const result = fold.merge(results, weights);
      if (key !== undefined) known.set(key, result);
      return result;
    };
    return visit(root);
  };
}

/** The splits with several parents, each with the features that are tested from it down. */
function sharedSplits(root: TreeNode): Map<Split, { id: number; features: number[] }> {
  const shared = new Map<Split, { id: number; features: number[] }>();
  const tested = new Map<Split, number[]>();
  const visit = (node: TreeNode): number[] => {
    if (isLeaf(node)) return [];
    const seen = tested.get(node);
    if (seen && !shared.has(node)) shared.set(node, { id: shared.size, features: seen });
    const features = seen ?? [...new Set([node.feature, ...node.sides.flatMap(({ next }) => visit(next))])];
    tested.set(node, features);
    return features;
  };
  visit(root);
  return shared;
}
