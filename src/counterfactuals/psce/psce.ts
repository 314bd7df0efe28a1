import type { DecisionRule } from "../../models/decider.js";
import type { Row } from "../../models/rows.js";
import type { CounterfactualGenerator, Problem } from "../generator.js";
import type { Answer } from "./answer.js";
import { findBySearch } from "./by-search.js";
import type { Membership, SafeSet } from "./membership.js";
import type { Objective } from "./objective.js";
import type { Sampler } from "./sampler.js";
import { chooseSampler } from "./samplers/choose.js";
import { type PsceSettings, psceSettingsSchema } from "./settings.js";
import { targetOf } from "./target.js";

export interface PsceOptions {
  /** GradSearch's steps, where there are no gradients. */
  readonly steps: number;
  readonly settings?: PsceSettings;
  /** By default it is chosen from each problem's model. */
  readonly sampler?: Sampler;
  /** The rule that the problems' deciders are made with. */
  readonly rule?: DecisionRule;
  /** Gives nothing for a row that does not reach the set, where it would give the surest change that it met. */
  readonly inSetOnly?: boolean;
}

export interface Psce extends CounterfactualGenerator {
  /** Of each row that it has proposed. */
  readonly memberships: WeakMap<Row, Membership>;
}

/**
 * Counterfactuals that lie well inside the wanted class under most plausible weights, and near the data. With a
 * given sampler, the VAE is trained once, on the first problem's rows. docs/psce.md lists where it departs from the paper.
 *
 * Duell and Fan, "Provably Robust Bayesian Counterfactual Explanations under Model Changes", 2026.
 */
export function psce(options: PsceOptions): Psce {
  const { steps, settings = psceSettingsSchema.parse({}), rule = {}, inSetOnly = false } = options;
  const memberships = new WeakMap<Row, Membership>();
  const objectives = new WeakMap<Sampler, Objective>();

  const find = async (problem: Problem, origins: readonly Row[], set: SafeSet): Promise<(Answer | undefined)[]> => {
    const { sampler } = set;
    if (!sampler.gradients) {
      return findBySearch(problem, origins, { set, steps, aims: inSetOnly ? ["set"] : ["set", "halfway", "accepted"] });
    }
    const { findByGradient, objectiveFor } = await import("./by-gradient.js");
    const objective = objectives.get(sampler) ?? objectiveFor(sampler.gradients, problem, settings);
    objectives.set(sampler, objective);
    const answers = await findByGradient(problem, origins, { set, objective, settings });
    // Adam can stall where a search does not, such as among dead ReLUs.
    const stalled = inSetOnly ? [] : origins.filter((_, i) => answers[i] === undefined);
    const plain = await findBySearch(problem, stalled, { set, steps, aims: ["accepted"] });
    return answers.map((answer) => answer ?? plain.shift());
  };

  return {
    name: "psce",
    needs: ["labels", "scores"],
    memberships,
    async propose(problem, origins) {
      if (origins.length === 0) return [];
      const { decider, reference } = problem;
      const sampler = options.sampler ?? (await chooseSampler({ model: decider.model, reference, settings }));
      const { delta, epsilon } = settings;
      const answers = await find(problem, origins, { sampler, target: await targetOf(decider, rule), delta, epsilon });
      return answers.map((answer) => {
        if (answer === undefined || (inSetOnly && !answer.membership.inSet)) return [];
        memberships.set(answer.row, answer.membership);
        return [answer.row];
      });
    },
  };
}
