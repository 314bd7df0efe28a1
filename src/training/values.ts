// Numbers with a shape, as they go into and come out of a compiled function. This file loads no autodiff library.
import type { Random } from "../stats/random.js";

export interface Values {
  readonly shape: readonly number[];
  /** Row by row. */
  readonly data: Float32Array;
}

export function zeros(...shape: number[]): Values {
  return { shape, data: new Float32Array(shape.reduce((size, length) => size * length, 1)) };
}

export function filled(shape: readonly number[], valueAt: (index: number) => number): Values {
  const values = zeros(...shape);
  for (let i = 0; i < values.data.length; i++) values.data[i] = valueAt(i);
  return values;
}

export function scalar(value: number): Values {
  return filled([], () => value);
}

export function normals(random: Random, ...shape: number[]): Values {
  return filled(shape, () => random.normal());
}

export function oneHot(indices: ArrayLike<number>, classCount: number): Values {
  return filled([indices.length, classCount], (i) => Number(indices[Math.floor(i / classCount)] === i % classCount));
}

/** A view of one entry of the first axis. */
export function rowOf({ shape, data }: Values, index: number): Float32Array {
  const width = data.length / shape[0];
  return data.subarray(index * width, (index + 1) * width);
}

/** Copies the chosen entries of the first axis. */
export function takeRows({ shape, data }: Values, indices: ArrayLike<number>): Values {
  const taken = zeros(indices.length, ...shape.slice(1));
  const width = data.length / shape[0];
  for (let i = 0; i < indices.length; i++) {
    taken.data.set(data.subarray(indices[i] * width, (indices[i] + 1) * width), i * width);
  }
  return taken;
}

/** The rows from `start` on, with the last repeated to fill a batch. */
export function batchAt(values: Values, start: number, batch: number): Values {
  return takeRows(
    values,
    Array.from({ length: batch }, (_, i) => Math.min(start + i, values.shape[0] - 1)),
  );
}

/** The same nesting of lists and records, with each leaf of type `From` replaced by a `To`. */
export type WithLeaves<Tree, From, To> = Tree extends From
  ? To
  : Tree extends undefined
    ? undefined
    : { readonly [Key in keyof Tree]: WithLeaves<Tree[Key], From, To> };

/** A leaf is anything with a shape. Members that are undefined are left out. */
export function mapLeaves<Leaf>(tree: unknown, change: (leaf: Leaf) => unknown): unknown {
  if (Array.isArray(tree)) return tree.map((branch) => mapLeaves(branch, change));
  if ("shape" in (tree as object)) return change(tree as Leaf);
  const members = Object.entries(tree as object).filter(([, branch]) => branch !== undefined);
  return Object.fromEntries(members.map(([key, branch]) => [key, mapLeaves(branch, change)]));
}

export function leavesOf(tree: unknown): Values[] {
  const leaves: Values[] = [];
  mapLeaves(tree, (leaf: Values) => leaves.push(leaf));
  return leaves;
}

export function copyOf<Tree>(tree: Tree): Tree {
  return mapLeaves(tree, ({ shape, data }: Values) => ({ shape, data: data.slice() })) as Tree;
}
