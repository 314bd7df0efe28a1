// Finds and measures one model's rules by the strongest tier that the model allows.
import type { Deadline } from "../../counterfactuals/deadline.js";
import { InputError } from "../../errors.js";
import type { DecisionRule } from "../../models/decider.js";
import type { Model } from "../../models/model.js";
import type { Row } from "../../models/rows.js";
import type { Structure, Unread } from "../../models/structure.js";
import type { ValueSet } from "../../models/value-set.js";
import type { FeatureSchema } from "../../profile/schema.js";
import { contestsOf, labelsOf } from "./contests.js";
import { additiveCounter } from "./count-additive.js";
import { treeCounters } from "./count-trees.js";
import { countedRule } from "./counted-rule.js";
import type { Marginal } from "./marginals.js";
import { type Condition, type Counter, exactly, pinned, type Precision, type Rule, type Tier } from "./rule.js";
import { RuleSampler } from "./sampled-rule.js";
import { MOST_SAMPLED_PRECISION, type RuleSettings } from "./settings.js";
import { opened, stretched } from "./widen.js";

export interface Reasoner {
  readonly tier: Tier;
  /** Why the tier is statistical. */
  readonly reason?: string;
  /** @param label The index of the class that the model gives the row. */
  find(row: Row, label: number): Promise<Rule>;
  /** The precision of any rule, such as another model's. */
  measure(conditions: readonly Condition[], label: number): Promise<Precision>;
}

export interface Inquiry {
  readonly model: Model;
  readonly decision: DecisionRule;
  readonly features: readonly FeatureSchema[];
  readonly marginals: readonly Marginal[];
  readonly settings: Omit<RuleSettings, "distribution">;
  readonly seed: number;
  /** Below 1, a search takes fewer draws or a coarser table. Its rules may be longer, but are as sure. */
  readonly effort?: number;
  /** How long subsets may be tried for one row. */
  readonly enumerationMs?: number;
  readonly deadline?: Deadline;
}

const NO_GRAPH: Unread = { kind: "unread", reason: "its inside cannot be read" };

/** @throws InputError when the precision asks for a proof and the model allows none. */
export async function reasonerOf(inquiry: Inquiry): Promise<Reasoner> {
  const { model, decision, features, marginals, settings, seed, effort = 1, deadline } = inquiry;
  const needsProof = settings.precision > MOST_SAMPLED_PRECISION;
  const structure = (await model.structure?.(needsProof ? Infinity : 1)) ?? NO_GRAPH;
  const used = [...model.uses.keys()].filter((feature) => model.uses[feature] !== "unused");
  const isRanged = ({ feature }: Condition): boolean =>
    settings.conditions === "ranges" && features[feature].kind === "numeric";
  const open = (condition: Condition): ValueSet[] =>
    isRanged(condition) ? opened(condition, marginals[condition.feature]) : [];

  if (structure.kind === "unread") {
    if (needsProof) {
      throw new InputError(
        `A precision of ${settings.precision} takes a proof, and ${model.name} can only be sampled: ${structure.reason}. ` +
          `Ask for at most ${MOST_SAMPLED_PRECISION}.`,
      );
    }
    const sampler = new RuleSampler({
      labelsOf(rows) {
        deadline?.check();
        return labelsOf(model, decision, rows);
      },
      looser: open,
      precision: settings.precision,
      marginals,
      used,
      seed,
      effort,
    });
    return {
      tier: "statistical",
      reason: structure.reason,
      find: (row, label) => sampler.find(row, label),
      measure: (conditions, label) => sampler.measure(conditions, label),
    };
  }

  const counterOf = await countersOf(structure, inquiry);
  const isAdditive = structure.kind === "additive";
  const isEnsemble = !isAdditive && structure.trees.length > 1;
  // One tree's ranges are its own. An ensemble's are slivers, and an additive model's end at the row's values.
  const looser = (condition: Condition): ValueSet[] => {
    if (isEnsemble) return open(condition);
    return isAdditive && isRanged(condition) ? stretched(condition, marginals[condition.feature]) : [];
  };
  return {
    tier: isAdditive || isEnsemble ? "bounded" : "exact",
    async find(row, label) {
      deadline?.check();
      const rule = await countedRule(counterOf(label), row, settings, looser, inquiry.enumerationMs);
      if (rule !== null) return isEnsemble ? { ...rule, minimal: null } : rule;
      const conditions = used.map((feature) => pinned(row, feature));
      return { conditions, precision: exactly(1), isCertain: true, minimal: null };
    },
    measure: (conditions, label) => Promise.resolve(counterOf(label).precisionOf(conditions)),
  };
}

async function countersOf(
  structure: Structure,
  { model, decision, features, marginals, effort }: Inquiry,
): Promise<(label: number) => Counter> {
  const contests = await contestsOf(model, decision, structure);
  if (structure.kind === "trees") {
    const counters = treeCounters(structure, contests, features, marginals);
    return (label) => counters[label];
  }
  const counters: (Counter | undefined)[] = [];
  return (label) => (counters[label] ??= additiveCounter(structure, contests[label], features, marginals, effort));
}
