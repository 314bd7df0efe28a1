// From the advice that held and broke to figures and a verdict.
import { median } from "../../explanations/fragility/instability.js";
import type { Share } from "../../stats/proportions.js";
import type { AuditContext } from "../check.js";
import { gradeRise } from "../paired.js";
import { type Assessment, type Remark, remarkOn, type Scope, tooFew } from "../remarks.js";
import { metricsOf } from "../shares.js";
import { percent, withInterval } from "../wording.js";
import { clopperPearson } from "./clopper-pearson.js";
import type { Ledger } from "./ledger.js";
import type { ScoredEntry } from "./score-ledger.js";

export function assessLedger(
  context: AuditContext,
  ledger: Ledger,
  all: readonly ScoredEntry[],
  { group, suffix, leeway }: Scope,
): Assessment {
  const scored = all.filter(({ entry }, index) => (group ? group.members[index] === 1 : !entry.topUp));
  const kinds = ["safeHolds", "modestHolds", "psceHolds", "minimalHolds"] as const;
  const [safe, modest, psce, minimal] = kinds.map((kind): Share => ({
    hits: scored.filter((outcomes) => outcomes[kind] === false).length,
    trials: scored.filter((outcomes) => outcomes[kind] !== null).length,
  }));
  const priceOf = (kind: "safe" | "psce"): number =>
    median(
      scored.flatMap(({ entry: { [kind]: own, minimal: cheapest } }) =>
        own && cheapest ? [own.cost / Math.min(cheapest.cost, own.cost)] : [],
      ),
    );
  const metrics = metricsOf({
    rows: scored.length,
    tested: safe.trials,
    brokenCount: safe.hits,
    broken: clopperPearson(safe),
    modestTested: modest.trials,
    modestBroken: clopperPearson(modest),
    minimalBroken: clopperPearson(minimal),
    priceOfSafety: priceOf("safe"),
    ...(ledger.psce && { psceTested: psce.trials, psceBroken: clopperPearson(psce), priceOfPsce: priceOf("psce") }),
  });
  const { minRows, ledger: settings } = context.settings;
  if (scored.length < minRows) return { remarks: [tooFew(scored.length, `refused rows${suffix}`, minRows)], metrics };

  const judge = (share: Share, advice: string, limit: number, key: string): Remark => {
    const broken = clopperPearson(share);
    const sentence =
      `Of ${share.trials} refused rows${suffix} that follow the baseline's ${advice}, the ` +
      `candidate refuses ${share.hits}: ${withInterval(broken, percent)}`;
    return remarkOn(gradeRise(broken, 1 - (1 - limit) ** leeway), sentence, `ledger.limits.${key}`);
  };
  const tooLittle =
    `Advice with a safety margin was found for ${safe.trials} of ${scored.length} refused rows${suffix}, and a ` +
    `verdict needs ${minRows}. Raise audit.ledger.delta or audit.ledger.rows, or let more features change.`;
  const remarks: Remark[] = [
    safe.trials < minRows
      ? { status: "inconclusive", text: tooLittle }
      : judge(safe, "advice with a safety margin", safeLimit(context, ledger), "broken"),
  ];
  if (modest.trials >= minRows)
    remarks.push(judge(modest, "advice with a modest margin", settings.limits.modestBroken, "modestBroken"));
  if (ledger.psce && psce.trials >= minRows) {
    // It leads, so that the one line of a pass names the sampler.
    remarks.unshift(judge(psce, `PSCE advice (sampler: ${ledger.psce.sampler})`, safeLimit(context, ledger), "broken"));
  }
  return { remarks, metrics };
}

/** The limit is meant for advice that reaches 1 − δ. It grows with δ where a model cannot be that sure. */
function safeLimit({ baseline, settings }: AuditContext, { margin }: Ledger): number {
  const { delta, limits } = settings.ledger;
  if (margin === null || baseline.decider.model.scale === "value") return limits.broken;
  const reachedDelta = 1 / (1 + Math.exp(margin));
  return Math.max(limits.broken, Math.min(limits.modestBroken, (limits.broken * reachedDelta) / delta));
}
