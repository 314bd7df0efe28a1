// Three checks with one question: does the candidate's decision flip more often under a change that should not matter?
import type { AuditContext, Check } from "../check.js";
import { chooseExamples, flipExample } from "../decision-examples.js";
import { type Assessment, findingOf, remarkOn, type Scope, skipped, tooFew, within } from "../remarks.js";
import { compareShares, gradeShare, shareMetrics } from "../shares.js";
import { shareMove } from "../wording.js";
import { countFlips, type Flips, type Variation } from "./count-flips.js";
import { irrelevantSwaps, perturbations, protectedSwaps } from "./variations.js";

type FlipLimit = `${"protected" | "irrelevant" | "perturbation"}FlipIncrease`;

export const protectedFlips = flipCheck(
  "protected-flips",
  "protectedFlipIncrease",
  protectedSwaps,
  "No protected attribute is a feature that varies. Name them with --protected.",
);

export const irrelevantFlips = flipCheck(
  "irrelevant-flips",
  "irrelevantFlipIncrease",
  irrelevantSwaps,
  "No feature that varies is listed in audit.irrelevant.",
);

export const perturbationFlips = flipCheck(
  "perturbation-flips",
  "perturbationFlipIncrease",
  perturbations,
  "No numeric feature is fine-grained enough for a small change.",
);

function flipCheck(
  name: string,
  limit: FlipLimit,
  variationsOf: (context: AuditContext) => Variation[],
  whyNone: string,
): Check {
  return {
    name,
    needs: ["labels"],
    async run(context, onProgress) {
      const variations = variationsOf(context);
      const counted: Flips[] = [];
      for (const [index, variation] of variations.entries()) {
        const flips = await countFlips(context, variation);
        if (flips.changed > 0) counted.push(flips);
        onProgress((index + 1) / variations.length);
      }
      if (counted.length === 0) return skipped(whyNone);

      const rise = ({ shares }: Flips): number => compareShares([...shares.values()]).difference.estimate;
      counted.sort((a, b) => rise(b) - rise(a));
      const finding = findingOf(context, (scope) => assess(context, scope, counted, limit));
      const { witnesses } = counted[0];
      const rows = chooseExamples(context, finding, [...witnesses.keys()]);
      return { ...finding, examples: rows.map((row) => flipExample(context, row, witnesses.get(row) ?? [])) };
    },
  };
}

/** Each variation is judged by itself. The figures are those of the one whose flips rose most. */
function assess({ settings }: AuditContext, scope: Scope, counted: readonly Flips[], limit: FlipLimit): Assessment {
  const who = `rows${scope.suffix}`;
  const compared = counted
    .map(({ cause, shares }) => {
      const rows = within(scope, [...shares.keys()]);
      return { cause, ...compareShares(rows.map((row) => shares.get(row) ?? [0, 0])) };
    })
    .sort((a, b) => b.difference.low - a.difference.low);
  const remarks = compared.map((flips) =>
    flips.count < settings.minRows
      ? tooFew(flips.count, who, settings.minRows)
      : remarkOn(
          gradeShare(flips.difference, scope.leeway * settings.limits[limit]),
          `The share of decisions on ${flips.count} ${who} that flip ${flips.cause} ${shareMove(flips)}`,
          `limits.${limit}`,
        ),
  );
  return { remarks, metrics: { rows: compared[0].count, ...shareMetrics("flips", compared[0]) } };
}
