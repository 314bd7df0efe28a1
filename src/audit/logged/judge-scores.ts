import {
  compareScores,
  type LoggedScores,
  type ScoreComparison,
  scoredClasses,
  TOLERANCE,
} from "../../models/logged/scores.js";
import { suspectFeature } from "../../models/logged/suspect.js";
import type { Predictions } from "../../models/model.js";
import { countBelow, mean, sortedFinite, standardDeviation } from "../../stats/descriptive.js";
import type { AuditContext } from "../check.js";
import type { Verdict } from "../report.js";
import { finePercent } from "../wording.js";
import { CAUSES, CLEAR_SHARE, type Part, rowsAt, STRAY_SHARE } from "./part.js";

/** A gap this small does not come about by chance. */
const EXACT = 1e-5;
const LEAST_EXACT_ROWS = 10;
/** Versions of one model correlate at least this well; scores of other rows or columns do not. */
const LEAST_CORRELATION = 0.5;
/** Of ranks. Another fit of the same model reorders more rows than this allows. */
const SAME_ORDER = 0.99999;
const LOST_TRANSFORM =
  "A file ranks the rows as the log does, on another scale, so a last step was not exported: a calibration, or the " +
  "link of XGBoost's reg:logistic or of LightGBM's sigmoid setting. Export the model with it, or with its usual objective.";

/** `given` holds each file's answers on the `chosen` rows, and `agrees` marks those where one gave the logged score. */
export function judgeScores(
  context: AuditContext,
  chosen: readonly number[],
  logged: readonly LoggedScores[],
  given: readonly Predictions[],
): Part & { agrees: boolean[] } {
  const deciders = [context.baseline.decider, context.candidate.decider];
  const both = deciders.map((decider, v) =>
    compareScores(logged, decider.model, given[v].scores, scoredClasses(decider, context.positive)),
  );
  const [{ values, rounding, unit }] = logged;
  const rows = [...chosen.keys()].filter((i) => !Number.isNaN(values[i]));
  const gaps = values.map((_, i) => Math.min(both[0].gaps[i], both[1].gaps[i]));
  const shareOf = (of: Float64Array): number => rows.filter((i) => of[i] <= TOLERANCE).length / rows.length;
  const agrees = Array.from(gaps, (gap) => gap <= TOLERANCE);
  const strays = rows.filter((i) => !agrees[i]);
  const [ofBaseline, ofCandidate, strayShare] = [
    shareOf(both[0].gaps),
    shareOf(both[1].gaps),
    strays.length / rows.length,
  ];
  const metrics = {
    scoresCompared: rows.length,
    baselineScoreAgreement: ofBaseline,
    candidateScoreAgreement: ofCandidate,
    scoreDisagreement: strayShare,
  };
  const found =
    `The baseline gives ${finePercent(ofBaseline)} of the ${rows.length} logged scores, ` +
    `the candidate ${finePercent(ofCandidate)}${strays.length > 0 ? `, and neither gives ${finePercent(strayShare)}` : ""}.`;
  const part = (status: Verdict, more = ""): Part & { agrees: boolean[] } => ({
    status,
    summary: `${found} ${more}`.trim(),
    metrics,
    agrees,
  });

  if (strayShare <= STRAY_SHARE) {
    return part(
      "pass",
      ofBaseline < 0.5 && ofCandidate >= 1 - STRAY_SHARE
        ? "The rows are the candidate's, so they do not vouch for the baseline's file."
        : "",
    );
  }
  for (const [v, { model }] of deciders.entries()) {
    if (model.classes.length > 2 || logged[0].className !== null) continue;
    const other = [0, 1].filter((k) => !scoredClasses(deciders[v], context.positive).includes(k));
    if (other.length === 0 || shareOf(compareScores(logged, model, given[v].scores, other).gaps) < 1 - STRAY_SHARE)
      continue;
    return part(
      "inconclusive",
      `The logged score is that of the other class, "${model.classes[other[0]]}". Set positive to it, and audit.favourable to the class that people hope for.`,
    );
  }

  // Near 0 and 1 any two models agree, so only the other rows are evidence.
  const edge = Math.min(0.25, 20 * (rounding + TOLERANCE));
  const telling = rows.filter((i) => unit !== 1 || Math.abs(values[i] - 0.5) <= 0.5 - edge || Math.abs(values[i]) > 1);
  const suspect = suspectFeature(
    context.table.features,
    rowsAt(
      context,
      telling.map((i) => chosen[i]),
    ),
    telling.map((i) => agrees[i]),
  );
  const status = strayShare > CLEAR_SHARE ? "inconclusive" : "warn";
  // With coarse rounding more rows agree by chance, so it takes more of them to show that a file logged any.
  const needed = Math.max(LEAST_EXACT_ROWS, telling.length * Math.min(0.5, 0.05 + (40 * rounding) / unit));
  if (telling.filter((i) => gaps[i] <= EXACT).length < needed) {
    const ranksAlike = ({ values: own }: ScoreComparison): boolean =>
      correlation(ranksOf(values, rows), ranksOf(own, rows)) >= SAME_ORDER;
    return part(status, both.some(ranksAlike) ? LOST_TRANSFORM : CAUSES);
  }
  if (suspect !== null) {
    return part(
      status,
      `Which rows differ depends on "${suspect}", so serving probably feeds it to the model in another way. Check its categories, units and missing values (see audit.encoding).`,
    );
  }
  const follows = (comparison: ScoreComparison): boolean =>
    correlation(
      strays.map((i) => values[i]),
      strays.map((i) => comparison.values[i]),
    ) >= LEAST_CORRELATION;
  return both.some(follows)
    ? part("pass", "Those follow the files' scores and no feature sets them apart, as with rows of another version.")
    : part(
        status,
        "Those are unrelated to the files' scores. Check that each score was logged with its own row and model.",
      );
}

function ranksOf(values: Float64Array, rows: readonly number[]): number[] {
  const sorted = sortedFinite(rows.map((i) => values[i]));
  return rows.map((i) => countBelow(sorted, values[i]));
}

function correlation(a: readonly number[], b: readonly number[]): number {
  const [meanA, meanB] = [mean(a), mean(b)];
  const products = a.reduce((total, value, i) => total + (value - meanA) * (b[i] - meanB), 0);
  return products / (a.length * standardDeviation(a) * standardDeviation(b));
}
