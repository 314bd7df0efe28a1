export type Tree = Record<string, unknown>;

/** Settings from one place: the defaults, a file, or the flags. */
export interface Layer {
  readonly values: Tree;
  /** Where the setting at `path` was given, for an error message. */
  locate(path: readonly PropertyKey[]): string;
  /** A value as it was typed: 007, which YAML reads as 7. */
  sourceAt?(path: readonly PropertyKey[]): string | undefined;
  /** The items as they would have been read in a list at `path`. */
  listAt?(path: readonly PropertyKey[], items: readonly string[]): unknown[];
}

export function isTree(value: unknown): value is Tree {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Later trees win. Sections are merged key by key; lists and values are replaced. */
export function mergeTrees(...trees: readonly Tree[]): Tree {
  const merged = new Map<string, unknown>();
  for (const [key, value] of trees.flatMap((tree) => Object.entries(tree))) {
    const earlier = merged.get(key);
    if (value !== undefined) merged.set(key, isTree(earlier) && isTree(value) ? mergeTrees(earlier, value) : value);
  }
  return Object.fromEntries(merged);
}

export function valueAt(tree: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce<unknown>(
    (node, key) =>
      typeof node === "object" && node !== null && Object.hasOwn(node, key)
        ? (node as Record<PropertyKey, unknown>)[key]
        : undefined,
    tree,
  );
}

/** Settings passed by a program. */
export function layerOf(values: Tree): Layer {
  return { values, locate: (path) => `Option ${path.join(".")}` };
}
