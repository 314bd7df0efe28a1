// The δ-safe condition of Duell and Fan's PSCE (2026) for a model with no distribution over its weights.
import type { Decider } from "../../models/decider.js";
import { quantileOfSorted, sortedFinite } from "../../stats/descriptive.js";
import type { Version } from "../check.js";

/** Odds of 2 to 1. Anything nearer counts as on the boundary. */
const LEAST_LOG_ODDS = Math.LN2;
/** Advice need not be surer than this share of the real rows that the model accepts. */
const SURE_QUANTILE = 0.9;
/** Modest advice is surer than this share of them, which keeps it off the boundary of an overconfident model too. */
const MODEST_QUANTILE = 0.25;
/** A tree gives many rows the very margin of the quantile, and advice has to pass its aim, not just meet it. */
const PLATEAU_ROOM = 1e-4;

/** The same model, accepting only the rows that lie at least `margin` past its boundary. */
export function withMargin(decider: Decider, margin: number): Decider {
  return {
    ...decider,
    async decide(rows) {
      const { accepted, margins } = await decider.decide(rows);
      return {
        accepted: accepted.map((plainly, row) => Number(plainly === 1 && margins[row] >= margin)),
        margins: margins.map((own) => own - margin),
      };
    },
  };
}

/**
 * The margin to aim for, then a lower one for the rows that cannot reach it. Forests and well-calibrated models may
 * never give 1 − δ, so the aim is capped by what real rows reach. Empty when a regression accepts no row.
 */
export function safetyMargins(version: Version, delta: number): number[] {
  const { scale } = version.decider.model;
  const reached = acceptedMargins(version);
  const sure = quantileOfSorted(reached, SURE_QUANTILE);
  // A regression's margin is in the user's unit, where odds mean nothing.
  const wanted = scale === "value" ? quantileOfSorted(reached, 0.5) : Math.log((1 - delta) / delta);
  const aim = sure < wanted ? sure : wanted;
  if (scale !== "probability") return aim > 0 ? [aim, aim / 2] : [];
  return aim > LEAST_LOG_ODDS ? [aim, Math.max(aim / 2, LEAST_LOG_ODDS)] : [LEAST_LOG_ODDS];
}

/**
 * The margin of advice that makes a row as sure as an ordinary accepted one, and no surer. The safest advice often
 * takes another road altogether, such as a tree's rarest leaf, so an update can close the usual road and spare it.
 * Null when that is no lower than `aim`.
 */
export function modestMargin(version: Version, aim: number): number | null {
  const ordinary = quantileOfSorted(acceptedMargins(version), MODEST_QUANTILE) - PLATEAU_ROOM;
  const modest = version.decider.model.scale === "value" ? ordinary : Math.max(ordinary || 0, LEAST_LOG_ODDS);
  return modest > 0 && modest + 2 * PLATEAU_ROOM < aim ? modest : null;
}

function acceptedMargins({ decisions }: Version): Float64Array {
  return sortedFinite(decisions.margins.filter((_, row) => decisions.accepted[row] === 1));
}
