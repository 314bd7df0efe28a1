// Lightweight transfer: how few rows reproduce the ranking that the whole reference gives.
import type { EncodedRows } from "../profile/encoded-rows.js";
import type { Random } from "../stats/random.js";
import { type Agreement, agreementOf, TOP_FEATURES } from "./agreement.js";
import { type Axis, binColumn } from "./excir/axis.js";
import { binsOf } from "./excir/grid.js";
import { strengthOf } from "./excir/ratio.js";
import { rowScorer } from "./excir/window.js";
import { copulaInformation } from "./mcir/copula.js";
import { shapesOf, variablesOf } from "./mcir/encode.js";
import { isSignificant } from "./mcir/guard.js";
import type { Information } from "./mcir/link.js";
import { type Moments, momentsOfRows } from "./mcir/moments.js";
import type { PinnedChoices } from "./profile.js";
import type { AttributionReport } from "./report.js";
import { drawRows, scoredRows } from "./rows.js";

export interface TransferTrial extends Agreement {
  readonly rows: number;
  readonly accepted: boolean;
}

/** Trials run from the fewest rows up and stop at the first that is accepted. */
export interface Transfer {
  readonly excir: readonly (TransferTrial & { readonly fraction: number })[];
  /** `outputDivergence` is the Jensen–Shannon divergence on the output's bins, in nats. */
  readonly mcir: readonly (TransferTrial & { readonly outputDivergence: number })[];
}

const FRACTIONS = [0.2, 0.3, 0.4, 0.5, 0.75, 1];
const SUBSAMPLE_ROWS = [500, 1000, 2000];
const LEAST_JACCARD = 0.75;
const LARGEST_DIVERGENCE = 0.02;

function untilAccepted<Trial extends TransferTrial>(steps: readonly number[], run: (step: number) => Trial): Trial[] {
  const trials: Trial[] = [];
  for (const step of steps) if (trials.at(-1)?.accepted !== true) trials.push(run(step));
  return trials;
}

function binShares(axis: Axis, column: Float64Array): Float64Array {
  const shares = new Float64Array(binsOf(axis));
  for (const bin of binColumn(axis, column).bins) shares[bin] += 1 / column.length;
  return shares;
}

function jensenShannon(p: Float64Array, q: Float64Array): number {
  const term = (own: number, other: number): number => (own > 0 ? own * Math.log((2 * own) / (own + other)) : 0);
  return p.reduce((sum, share, bin) => sum + (term(share, q[bin]) + term(q[bin], share)) / 2, 0);
}

function excirTrials(
  profile: PinnedChoices,
  rows: EncodedRows,
  full: AttributionReport,
  random: Random,
): Transfer["excir"] {
  const strengths = full.features.map(({ strength }) => strength ?? 0);
  return untilAccepted(FRACTIONS, (fraction) => {
    const subsample = drawRows(rows, Math.ceil(fraction * rows.length), random);
    const score = rowScorer(profile, subsample, 0);
    const rescored = strengths.map((_, feature) => strengthOf(score(feature).excir ?? 0.5));
    const agreement = agreementOf(strengths, rescored);
    return { fraction, rows: subsample.length, ...agreement, accepted: agreement.jaccard >= LEAST_JACCARD };
  });
}

function mcirTrials(profile: PinnedChoices, rows: EncodedRows, full: Moments, random: Random): Transfer["mcir"] {
  const { links, features, targets } = profile;
  const measure = (moments: Moments): Information[] =>
    links.map(({ conditioning }, feature) => copulaInformation(moments, feature, conditioning));
  const scoresOf = (all: Information[]): number[] => all.map(({ unique, bias }) => unique - bias);
  const whole = measure(full);
  const passing = whole.filter((one, feature) => isSignificant(one, links[feature].rowsPerDraw, links.length)).length;
  const shares = binShares(targets[0].axis, rows.targets[0]);
  const counts = passing === 0 ? [] : SUBSAMPLE_ROWS.filter((count) => count < rows.length);
  return untilAccepted(counts, (count) => {
    const subsample = drawRows(rows, count, random);
    const moments = momentsOfRows(shapesOf(features), count, variablesOf(profile, subsample, "refitted"));
    const agreement = agreementOf(scoresOf(whole), scoresOf(measure(moments)), Math.min(TOP_FEATURES, passing));
    const outputDivergence = jensenShannon(shares, binShares(targets[0].axis, subsample.targets[0]));
    const accepted = agreement.jaccard >= LEAST_JACCARD && outputDivergence <= LARGEST_DIVERGENCE;
    return { rows: count, ...agreement, outputDivergence, accepted };
  });
}

export function transferOf(
  profile: PinnedChoices,
  reference: EncodedRows,
  full: { report: AttributionReport; moments: Moments },
  random: Random,
): Transfer {
  const rows = scoredRows(reference);
  if (rows.length === 0 || profile.features.length === 0) return { excir: [], mcir: [] };
  return {
    excir: excirTrials(profile, rows, full.report, random),
    mcir: mcirTrials(profile, rows, full.moments, random),
  };
}
