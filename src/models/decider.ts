// Turns a model's class scores into the one question that recourse asks: is this row accepted, and by how much?
import { InputError } from "../errors.js";
import { suggest } from "../suggest.js";
import { type Model, UNSCORED } from "./model.js";
import type { Rows } from "./rows.js";

export interface DecisionRule {
  /** The class people hope for. By default the positive class. */
  readonly favourable?: string;
  /** The class that the threshold applies to. By default the last. */
  readonly positive?: string;
  /** The score from which a row gets the positive class. Without it, the model's own label decides. */
  readonly threshold?: number;
}

export interface Decisions {
  /** 1 where the row gets the favourable outcome. */
  readonly accepted: Uint8Array;
  /** How far the row is on the favourable side, in log-odds for a classifier. NaN where it cannot be scored. */
  readonly margins: Float64Array;
}

export interface Decider {
  readonly model: Model;
  readonly favourable: string;
  decide(rows: Rows): Promise<Decisions>;
}

/** Keeps the log-odds of a probability of 0 or 1 finite, and above the rounding of float32. */
const LEAST_PROBABILITY = 1e-6;

/** @throws InputError when the rule does not fit the model's classes or outputs. */
export function deciderOf(model: Model, rule: DecisionRule): Decider {
  const favourable = classIndex(model, rule.favourable ?? rule.positive);
  const { threshold } = rule;
  if (threshold === undefined && model.scale === "value") {
    throw new InputError(`${model.name} is a regression. Set a threshold to say which outputs count as accepted.`);
  }
  // With three or more classes no single score decides, and the monitor's threshold has no meaning.
  const cut = threshold === undefined || model.classes.length > 2 ? null : cutOf(model, threshold);
  const positive = cut === null ? favourable : classIndex(model, rule.positive);
  const classCount = model.classes.length;
  const onProbabilities = model.scale === "probability";

  const decide = async (rows: Rows): Promise<Decisions> => {
    const { labels, scores } = await model.predict(rows);
    const accepted = new Uint8Array(rows.count);
    const margins = new Float64Array(rows.count).fill(NaN);
    for (let row = 0; row < rows.count; row++) {
      if (labels[row] === UNSCORED) continue;
      const own = scores[row * classCount + positive];
      let rival = -Infinity;
      for (let k = 0; k < classCount; k++) if (k !== positive) rival = Math.max(rival, scores[row * classCount + k]);
      const lead = onProbabilities ? logOdds(own, rival) : own - rival;
      if (cut === null) {
        accepted[row] = Number(labels[row] === favourable);
        margins[row] = lead;
      } else {
        const isPositive = onProbabilities ? own >= (threshold ?? 0) : lead >= cut;
        accepted[row] = Number(isPositive === (positive === favourable));
        margins[row] = positive === favourable ? lead - cut : cut - lead;
      }
    }
    return { accepted, margins };
  };
  return { model, favourable: model.classes[favourable], decide };
}

function logOdds(own: number, rival: number): number {
  return Math.log((Math.max(own, 0) + LEAST_PROBABILITY) / (Math.max(rival, 0) + LEAST_PROBABILITY));
}

/** The threshold on the scale of margins. On logits, one strictly between 0 and 1 is read as a probability. */
function cutOf(model: Model, threshold: number): number {
  if (model.scale === "value") return threshold;
  if (model.scale === "logit")
    return threshold > 0 && threshold < 1 ? Math.log(threshold / (1 - threshold)) : threshold;
  if (threshold >= 0 && threshold <= 1) return logOdds(threshold, 1 - threshold);
  throw new InputError(`${model.name} gives probabilities, so the threshold must be from 0 to 1, not ${threshold}.`);
}

function classIndex({ name, classes }: Model, wanted: string | undefined): number {
  if (wanted === undefined) return classes.length - 1;
  const exact = classes.indexOf(wanted);
  const index = exact >= 0 ? exact : classes.findIndex((label) => plainLabel(label) === plainLabel(wanted));
  if (index >= 0) return index;
  throw new InputError(`${name} has no class "${wanted}". ${suggest(wanted, classes)} Set it as audit.favourable.`);
}

/** Exporters write True as 1, and events spell 1.0 as 1. */
export function plainLabel(label: string): string {
  const text = label.trim().toLowerCase();
  if (text === "true" || text === "false") return text === "true" ? "1" : "0";
  return text !== "" && Number.isFinite(Number(text)) ? String(Number(text)) : text;
}
