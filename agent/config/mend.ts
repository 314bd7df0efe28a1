// Values that have one clear meaning for their setting, though not its type: "0.1", CPU, yes, -999, or sex for [sex].
import type { z } from "zod";
import { isTree, type Layer, type Tree, valueAt } from "./layer.js";

const NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

/** The same layer when none of the issues can be mended in it. */
export function mended(layer: Layer, issues: readonly z.core.$ZodIssue[]): Layer {
  let { values } = layer;
  for (const issue of issues) {
    const given = valueAt(values, issue.path);
    const meant = typeof given === "object" && given !== null ? undefined : meaningOf(given, issue, layer);
    if (meant !== undefined && meant !== given) values = withValue(values, issue.path, meant) as Tree;
  }
  return values === layer.values ? layer : { ...layer, values };
}

function meaningOf(given: unknown, issue: z.core.$ZodIssue, layer: Layer): unknown {
  const text = typeof given === "string" ? given : given === undefined ? undefined : layer.sourceAt?.(issue.path);
  if (text === undefined) return undefined;
  const word = text.normalize("NFKC").trim().toLowerCase();
  if (issue.code === "invalid_value") return issue.values.find((value) => String(value).toLowerCase() === word);
  if (issue.code !== "invalid_type") return undefined;
  switch (issue.expected) {
    case "string":
      return text;
    case "number":
      return typeof given === "string" && NUMBER.test(word) ? Number(word) : undefined;
    case "boolean":
      return /^(?:true|yes|on)$/.test(word) ? true : /^(?:false|no|off)$/.test(word) ? false : undefined;
    case "array": {
      const items = text.split(",").map((item) => item.trim());
      return layer.listAt?.(issue.path, items) ?? items;
    }
    default:
      return undefined;
  }
}

function withValue(node: unknown, [key, ...rest]: readonly PropertyKey[], value: unknown): unknown {
  if (key === undefined) return value;
  if (Array.isArray(node)) return node.with(Number(key), withValue(node[Number(key)], rest, value));
  return isTree(node) ? { ...node, [key]: withValue(valueAt(node, [key]), rest, value) } : node;
}
