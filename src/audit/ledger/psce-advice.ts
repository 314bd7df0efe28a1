// The ledger's PSCE advice, for a model that has a distribution over its weights.
import { findCounterfactuals } from "../../counterfactuals/generator.js";
import { faultOf } from "../../training/fault.js";
import { psce } from "../../counterfactuals/psce/psce.js";
import type { Sampler } from "../../counterfactuals/psce/sampler.js";
import { chooseSampler, samplerOf, statedKind } from "../../counterfactuals/psce/samplers/choose.js";
import { hasProbabilities } from "../../counterfactuals/psce/target.js";
import type { Row } from "../../models/rows.js";
import type { Version } from "../check.js";
import { type Answers, type LedgerContext, problemOf } from "./advise.js";

/** How a ledger's PSCE advice was made. */
export interface PsceBasis {
  readonly sampler: Sampler["kind"];
  readonly draws: string;
  readonly delta: number;
  readonly epsilon: number;
}

/** An audit that builds its own ledger needs the sampler again for the bound. */
const samplers = new WeakMap<Version, Promise<Sampler | string>>();

/** Gives a clause where a plain margin is all there is. @throws InputError when a stated sampler does not fit. */
export async function baselineSampler(context: LedgerContext): Promise<Sampler | string> {
  const { baseline, table, supplied } = context;
  const [{ model }, settings] = [baseline.decider, context.settings.ledger.psce];
  const stated = statedKind(settings);
  if (stated === "margin") return "the settings ask for a plain margin";
  if (stated === undefined && !hasProbabilities(model)) return "it gives no class probabilities";
  const source = { model, reference: table.rows, settings, supplied };
  const choice = samplers.get(baseline) ?? (stated ? chooseSampler(source) : samplerOf("laplace", source));
  samplers.set(baseline, choice);
  return await choice;
}

/**
 * Advice in the ⟨δ,ε⟩-set, for the rows that can reach it. Gives a clause where there can be none.
 * @param margin The ledger's aim, which is lower than 1 − δ where the model is never that sure.
 */
export async function psceAdvice(
  context: LedgerContext,
  origins: readonly Row[],
  { sampler, margin }: { sampler: Sampler | string; margin: number | null },
  onProgress: (fraction: number) => void,
): Promise<{ basis: PsceBasis; answers: Answers } | string> {
  if (typeof sampler === "string") return sampler;
  if (margin === null) return "the rows give no scale for a margin";
  const { ledger } = context.settings;
  const isCapped = context.baseline.decider.model.scale !== "value" && margin < Math.log(1 / ledger.delta - 1);
  const settings = { ...ledger.psce, delta: isCapped ? 1 / (1 + Math.exp(margin)) : ledger.delta };
  const generator = psce({ steps: ledger.steps, settings, sampler, rule: context, inSetOnly: true });
  const found = await findCounterfactuals(generator, { ...problemOf(context, 0), onProgress }, origins).catch(faultOf);
  if (typeof found === "string") return found;
  return {
    basis: { sampler: sampler.kind, draws: sampler.description, delta: settings.delta, epsilon: settings.epsilon },
    answers: new Map(origins.flatMap((origin, i) => found[i].map((answer) => [origin, answer] as const))),
  };
}
