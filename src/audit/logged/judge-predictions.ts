import { chanceDisagreement, comparePredictions } from "../../models/logged/predictions.js";
import type { Predictions } from "../../models/model.js";
import { mean } from "../../stats/descriptive.js";
import type { AuditContext } from "../check.js";
import { finePercent } from "../wording.js";
import { CAUSES, CLEAR_SHARE, type Part, STRAY_SHARE } from "./part.js";

/** Versions of one model disagree at most this often, relative to unrelated ones: Cohen's kappa is 0.7 or more. */
const MOST_OF_CHANCE = 0.3;

export function judgePredictions(
  { baseline, candidate }: AuditContext,
  chosen: readonly number[],
  names: readonly (string | null)[],
  given: readonly Predictions[],
  scoresAgree: boolean,
): Part {
  const both = [baseline, candidate].map(({ decider, decisions }, v) =>
    comparePredictions(
      names,
      decider,
      given[v].labels,
      Uint8Array.from(chosen, (row) => decisions.accepted[row]),
    ),
  );
  const rows = [...names.keys()].filter((i) => names[i] !== null);
  const [ofBaseline, ofCandidate] = both.map((agrees) => mean(rows.map((i) => agrees[i])));
  // Where the files differ one of them is bound to agree, so only the rows that they decide alike are a test.
  const alike = rows.filter((i) => both[0][i] === both[1][i]);
  const strayShare = Math.min(
    1 - ofBaseline,
    1 - ofCandidate,
    alike.length > 0 ? mean(alike.map((i) => 1 - both[0][i])) : 1,
  );
  const metrics = {
    predictionsCompared: rows.length,
    baselinePredictionAgreement: ofBaseline,
    candidatePredictionAgreement: ofCandidate,
    predictionDisagreement: strayShare,
  };
  const found = `The baseline gives ${finePercent(ofBaseline)} of the ${rows.length} logged predictions, the candidate ${finePercent(ofCandidate)}.`;
  if (strayShare <= STRAY_SHARE) return { status: "pass", summary: found, metrics };
  if (scoresAgree) {
    const summary = `${found} The scores of those rows agree, so serving decides by another threshold or rule than the audit. Set threshold to the one in use.`;
    return { status: strayShare > CLEAR_SHARE ? "inconclusive" : "warn", summary, metrics };
  }
  return strayShare > Math.max(CLEAR_SHARE, MOST_OF_CHANCE * chanceDisagreement(names))
    ? { status: "inconclusive", summary: `${found} Serving may use another threshold. ${CAUSES}`, metrics }
    : {
        status: "warn",
        summary: `${found} Another version or threshold could explain the rest; log scores to tell.`,
        metrics,
      };
}
