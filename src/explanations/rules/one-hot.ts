// Columns that were one-hot encoded before they reached us, folded back into one feature. Drawn on their own, they would
// make rows with two categories at once.
import type { Model } from "../../models/model.js";
import type { Rows } from "../../models/rows.js";
import { isLeaf, type Structure, type Term, type TreeNode } from "../../models/structure.js";
import type { Table } from "../../models/table.js";
import { contains, setOfLevels } from "../../models/value-set.js";
import type { FeatureSchema } from "../../profile/schema.js";
import { type Group, groupsOf, prefixesOf, sumsOf } from "./one-hot-groups.js";

export interface Folding {
  readonly features: readonly FeatureSchema[];
  /** The names of the table's columns behind each feature. */
  readonly sources: readonly (readonly string[])[];
  fold(rows: Rows): Rows;
  /** The same model, of folded rows. */
  wrap(model: Model): Model;
}

export function foldingOf(table: Table): Folding {
  const groups = groupsOf(table);
  const features = [...table.features];
  const sources = features.map(({ name }) => [name]);
  for (const group of groups) {
    const prefix =
      prefixesOf(group[0].name).findLast((start) => group.every(({ name }) => name.startsWith(start))) ?? "";
    const hasRest = sumsOf(table, group).includes(0);
    const levels = [...group.map(({ name }) => name.slice(prefix.length)), ...(hasRest ? ["(the rest)"] : [])];
    const isTaken = features.some(({ name }) => name === prefix.slice(0, -1));
    features[group[0].feature] = { name: isTaken ? `${prefix}*` : prefix.slice(0, -1), kind: "categorical", levels };
    sources[group[0].feature] = group.map(({ name }) => name);
  }
  const rewritten = (rows: Rows, change: (values: Float64Array, start: number, group: Group) => void): Rows => {
    if (groups.length === 0) return rows;
    const values = rows.values.slice();
    for (let start = 0; start < values.length; start += rows.width)
      for (const group of groups) change(values, start, group);
    return { ...rows, values };
  };
  const unfold = (rows: Rows): Rows =>
    rewritten(rows, (values, start, group) => {
      const level = values[start + group[0].feature];
      group.forEach(({ feature, on, off }, place) => (values[start + feature] = place === level ? on : off));
    });
  const fold = (rows: Rows): Rows =>
    rewritten(rows, (values, start, group) => {
      const level = group.findIndex(({ feature, on }) => values[start + feature] === on);
      for (const { feature } of group) values[start + feature] = 0;
      values[start + group[0].feature] = level < 0 ? group.length : level;
    });
  const wrap = (model: Model): Model => {
    const { structure, uses } = model;
    const folded = [...uses];
    for (const group of groups) {
      for (const { feature } of group) folded[feature] = "unused";
      if (group.some(({ feature }) => uses[feature] !== "unused")) folded[group[0].feature] = "any";
    }
    return {
      ...model,
      uses: folded,
      network: undefined,
      predict: (rows) => model.predict(unfold(rows)),
      structure:
        structure &&
        (async (mostTrees) => {
          const own = await structure(mostTrees);
          return own.kind === "unread" ? own : foldStructure(own, groups, features);
        }),
    };
  };
  return { features, sources, fold, wrap: (model) => (groups.length === 0 ? model : wrap(model)) };
}

function foldStructure(structure: Structure, groups: readonly Group[], features: readonly FeatureSchema[]): Structure {
  // For each flag: its group's feature, and its own value at each of the group's levels.
  const members = new Map(
    groups.flatMap((group) => {
      const { feature } = group[0];
      const schema = features[feature];
      const levels = schema.kind === "categorical" ? [...schema.levels.keys()] : [];
      return group.map(({ feature: own, on, off }, place) => {
        return [own, { feature, levels, values: levels.map((level) => (level === place ? on : off)) }] as const;
      });
    }),
  );
  if (structure.kind === "additive") {
    const merged = groups.flatMap(([{ feature }]): Term[] => {
      const parts = structure.terms.filter((term) => members.get(term.feature)?.feature === feature);
      const landmarks = members.get(feature)?.levels ?? [];
      const table = landmarks.map((level) => {
        const scores = parts.map((term) => term.scoresOf(members.get(term.feature)?.values[level] ?? NaN));
        return structure.base.map((_, k) => scores.reduce((total, own) => total + own[k], 0));
      });
      return parts.length === 0 ? [] : [{ feature, landmarks, scoresOf: (level) => table[level] }];
    });
    return { ...structure, terms: [...structure.terms.filter(({ feature }) => !members.has(feature)), ...merged] };
  }
  const known = new Map<TreeNode, TreeNode>();
  const folded = (node: TreeNode): TreeNode => {
    if (isLeaf(node)) return node;
    const found = known.get(node);
    if (found) return found;
    const member = members.get(node.feature);
    const sides = node.sides.map(({ values, next }) => ({
      values: member ? setOfLevels(member.levels.filter((level) => contains(values, member.values[level]))) : values,
      next: folded(next),
    }));
    const split = { feature: member?.feature ?? node.feature, sides };
    known.set(node, split);
    return split;
  };
  return { ...structure, trees: structure.trees.map(folded) };
}
