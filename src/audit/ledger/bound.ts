// What PSCE's theorems say of the ledger's advice. It is never judged: the candidate's own answers are at hand.
import { BOUNDARY, driftBudget, leastMean, mostVariance } from "../../counterfactuals/psce/bounds.js";
import { divergenceOf, layerMismatch } from "../../counterfactuals/psce/divergence.js";
import { faultOf } from "../../training/fault.js";
import { membershipOf } from "../../counterfactuals/psce/membership.js";
import type { Sampler } from "../../counterfactuals/psce/sampler.js";
import { samplerOf } from "../../counterfactuals/psce/samplers/choose.js";
import { hasProbabilities, targetOf } from "../../counterfactuals/psce/target.js";
import { probability } from "../../counterfactuals/psce/wording.js";
import { networkOf } from "../../models/network.js";
import type { Rows } from "../../models/rows.js";
import type { AuditContext } from "../check.js";
import type { Metrics } from "../report.js";
import { rounded } from "../wording.js";
import { baselineSampler, type PsceBasis } from "./psce-advice.js";

export interface BoundLine {
  readonly text: string;
  readonly metrics: Metrics;
}

/** For the least sure of the advice. Both posteriors are taken on today's rows, so the advice is drawn again too. */
export async function boundOf(context: AuditContext, basis: PsceBasis, advised: Rows): Promise<BoundLine> {
  const found = advised.count === 0 ? "there is no PSCE advice" : await divergenceIn(context, basis);
  if (typeof found === "string") return notApplicable(found);
  const { sampler, divergence } = found;
  const set = { ...basis, sampler, target: await targetOf(context.baseline.decider, context) };
  const memberships = await membershipOf(set, advised, context.settings.seed).catch(faultOf);
  if (typeof memberships === "string") return notApplicable(memberships);
  const weakest = Math.min(...memberships.map(({ mean }) => mean.low));
  const mean = leastMean(weakest, divergence);
  const variance = mostVariance(Math.max(...memberships.map((own) => own.variance.high)), divergence);
  const budget = driftBudget(weakest);
  const shown = (bound: number): string => (bound < BOUNDARY ? "vacuous" : `at least ${probability(bound)}`);
  return {
    text:
      `The weights moved by K = ${rounded(divergence)}, against a drift budget of ${rounded(budget.tight)}. Bound on ` +
      `the PSCE advice's mean probability over the candidate's weights: ${shown(mean.tight)} (the paper's: ${shown(mean.paper)}).`,
    metrics: {
      divergence,
      meanBound: mean.tight,
      paperMeanBound: mean.paper,
      varianceBound: variance.tight,
      paperVarianceBound: variance.paper,
      driftBudget: budget.tight,
      paperDriftBudget: budget.paper,
    },
  };
}

function notApplicable(clause: string): BoundLine {
  return { text: `Bound: not applicable, since ${clause}.`, metrics: {} };
}

/** Gives a clause where K means nothing. The cheapest reasons come first. */
async function divergenceIn(
  context: AuditContext,
  { sampler: kind }: PsceBasis,
): Promise<{ sampler: Sampler; divergence: number } | string> {
  const { baseline, table, supplied } = context;
  const { model } = context.candidate.decider;
  if (kind === "laplace" || kind === "bnn") {
    const [last, next] = [(await networkOf(baseline.decider.model)).network, (await networkOf(model)).network];
    if (!last || !next || !hasProbabilities(model)) return "the versions are different kinds of model";
    const mismatch = layerMismatch(last, next, kind === "bnn" ? "all" : "last");
    if (mismatch !== undefined) return mismatch;
    if (kind === "bnn" && !supplied?.candidateSigmas) return "ledger.psce.candidateSigmas is not set";
  }
  const sampler = await baselineSampler(context);
  if (typeof sampler === "string" || sampler.kind !== kind) return "the ledger was made with another sampler";
  if (typeof sampler.posterior === "string") return sampler.posterior;
  const settings = context.settings.ledger.psce;
  const next = await samplerOf(kind, {
    model,
    reference: table.rows,
    settings,
    supplied: { sigmas: supplied?.candidateSigmas },
  });
  if (typeof next === "string") return `the sampler does not fit the candidate: ${next}`;
  const divergence = divergenceOf(sampler.posterior, next.posterior);
  return typeof divergence === "string" ? divergence : { sampler, divergence };
}
