// The exact precision of one tree (sections 4.1, 4.2 and 4.5), and a proof of certainty for summed trees.
import type { Row } from "../../models/rows.js";
import { leafOf, type Leaf, type Structure } from "../../models/structure.js";
import { ANY_VALUE, contains, intersect, MISSING, type ValueSet } from "../../models/value-set.js";
import type { FeatureSchema } from "../../profile/schema.js";
import { type Contest, wins } from "./contests.js";
import { folderOf } from "./fold-tree.js";
import { type Marginal, perFeature } from "./marginals.js";
import { ascendingBy, type Condition, type Counter, exactly, pinned, type Precision, without } from "./rule.js";

type Trees = Extract<Structure, { kind: "trees" }>;

/** One counter for each class. Several trees' precisions do not combine, so theirs is 1 when proven and else unknown. */
export function treeCounters(
  { trees, base, noise }: Trees,
  contestsByClass: readonly (readonly Contest[])[],
  features: readonly FeatureSchema[],
  marginals: readonly Marginal[],
): Counter[] {
  const folders = trees.map(folderOf);
  const conditioned = perFeature(marginals, (marginal) => marginal);
  const free = features.map(() => ANY_VALUE);

  const pathOf = (row: Row, asRanges: boolean): Condition[] => {
    const path = new Map<number, ValueSet>();
    for (const tree of trees)
      leafOf(tree, row, (feature, values) => path.set(feature, intersect(path.get(feature) ?? ANY_VALUE, values)));
    return [...path].map(([feature, values]) =>
      asRanges
        ? { feature, values: sayable(values, row[feature], features[feature], marginals[feature]), own: row[feature] }
        : pinned(row, feature),
    );
  };

  return contestsByClass.map((contests): Counter => {
    /** Each tree's worst reachable leaf is taken, whether or not one row can reach them all. */
    const worstLead = ({ leadOf, offset }: Contest, conditions: readonly Condition[]): number => {
      const allowed = [...free];
      for (const { feature, values } of conditions) allowed[feature] = values;
      const fold = {
        leaf: ({ scores }: Leaf): number => leadOf(scores),
        weigh: (): number => 1,
        merge: (results: readonly number[]): number => Math.min(...results),
      };
      const leads = folders.map((folder) => folder(allowed, fold));
      const slack = noise * leads.reduce((total, lead) => total + Math.abs(lead), 1);
      return leads.reduce((total, lead) => total + lead, leadOf(base)) + offset - slack;
    };
    const isCertain = (conditions: readonly Condition[]): boolean =>
      contests.every((contest) => wins(contest, worstLead(contest, conditions)));
    const isWon = ({ scores }: Leaf): boolean =>
      contests.every((contest) => wins(contest, contest.leadOf(base) + contest.leadOf(scores) + contest.offset));

    const precisionOf = (conditions: readonly Condition[]): Precision => {
      if (trees.length > 1) return isCertain(conditions) ? exactly(1) : { estimate: NaN, low: 0, high: 1 };
      const given = conditioned(conditions);
      return exactly(
        folders[0](free, {
          leaf: (leaf) => Number(isWon(leaf)),
          weigh: (feature, values) => given[feature].weightOf(values),
          merge: weightedMean,
        }),
      );
    };
    const strengthOf = (conditions: readonly Condition[]): number =>
      trees.length > 1
        ? Math.min(...contests.map((contest) => worstLead(contest, conditions)))
        : precisionOf(conditions).low;

    return {
      isCertain,
      precisionOf,
      start(row, asRanges) {
        const path = pathOf(row, asRanges);
        return ascendingBy(path, (condition) => -strengthOf(without(path, condition)));
      },
    };
  });
}

function weightedMean(results: readonly number[], weights: readonly number[]): number {
  let [sum, total] = [0, 0];
  for (let i = 0; i < results.length; i++) {
    sum += weights[i] * results[i];
    total += weights[i];
  }
  return total === 0 ? 0 : sum / total;
}

/** The part of a path's values that words can give: one range or the table's categories, and gaps where rows have them. */
export function sayable(values: ValueSet, own: number, schema: FeatureSchema, marginal: Marginal): ValueSet {
  const present = values.filter(([low]) => low !== MISSING);
  const runs =
    schema.kind === "categorical"
      ? intersect(present, [[0, schema.levels.length - 1]])
      : present.filter((run) => (Number.isNaN(own) ? present.length === 1 : contains([run], own)));
  const hasGaps = Number.isNaN(own) || (contains(values, NaN) && marginal.keys.at(-1) === MISSING);
  return hasGaps ? [...runs, [MISSING, MISSING]] : runs;
}
