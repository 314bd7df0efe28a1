// f of the paper: the probability that a model gives the outcome that is wanted.
import { type Decider, deciderOf, type DecisionRule } from "../../models/decider.js";
import { type Model, type Predictions, UNSCORED } from "../../models/model.js";

export interface Target {
  /** For each class, whether it will do. */
  readonly wanted: readonly boolean[];
  /** The log-odds at which the decision turns. Odds are taken relative to it, so that 0.5 is always the boundary. */
  readonly cut: number;
}

/** @param decider Asks for one class, or for any but one. @param rule The rule that it was made with. */
export async function targetOf({ model, favourable }: Decider, rule: DecisionRule): Promise<Target> {
  const { classes } = model;
  const isAway = !classes.includes(favourable);
  const named = isAway ? classes.find((label) => favourable === `not ${label}`) : favourable;
  const tie = { labels: Int32Array.of(0), scores: new Float64Array(classes.length).fill(1 / classes.length) };
  const atTie = deciderOf({ ...model, predict: () => Promise.resolve(tie) }, { ...rule, favourable: named });
  const [margin] = (await atTie.decide({ count: 1, width: 0, values: new Float64Array() })).margins;
  return { wanted: classes.map((label) => (label === named) !== isAway), cut: isAway ? margin : -margin };
}

export function hasProbabilities({ gives, scale }: Model): boolean {
  return gives.has("scores") && scale !== "value";
}

/** From the plain probability of the wanted classes. */
export function relativeToCut(probability: number, { cut }: Target): number {
  const own = Math.min(1, Math.max(0, probability));
  return cut === 0 ? own : own / (own + (1 - own) * Math.exp(cut));
}

/** One for each row. It is 0 for a row that cannot be scored, and 0 or 1 where the model has no probabilities. */
export function chancesIn({ labels, scores }: Predictions, model: Model, target: Target): Float64Array {
  const { wanted, cut } = target;
  return Float64Array.from(labels, (label, row) => {
    if (label === UNSCORED) return 0;
    if (!model.gives.has("scores")) return Number(wanted[label]);
    const own = scores.subarray(row * wanted.length, (row + 1) * wanted.length);
    if (model.scale === "value") return Number(wanted[1] ? own[1] >= cut : -own[1] > cut);
    const highest = Math.max(...own);
    const shares = model.scale === "logit" ? own.map((logit) => Math.exp(logit - highest)) : own;
    const total = (isCounted: (k: number) => boolean): number =>
      shares.reduce((sum, share, k) => (isCounted(k) ? sum + share : sum), 0);
    return relativeToCut(total((k) => wanted[k]) / total(() => true) || 0, target);
  });
}
