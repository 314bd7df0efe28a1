import type { Check } from "../check.js";
import { type Assessment, findingOf } from "../remarks.js";
import { assessRecourse, costsOf } from "./assess.js";
import { assessCostGap } from "./cost-gap.js";
import { examplesOf } from "./examples.js";
import { assessPopulation } from "./population.js";
import { type RecoursePair, searchSample } from "./search-both.js";

/** Must people who are refused change more under the candidate than under the baseline before they are accepted? */
export const costOfRecourse: Check = {
  name: "cost-of-recourse",
  needs: ["labels"],
  async run(context, onProgress) {
    const { settings } = context;
    const { sample, searched } = await searchSample(context, onProgress);
    const pairsOf = (rows: readonly number[]): RecoursePair[] => rows.flatMap((row) => searched.get(row) ?? []);

    const finding = findingOf(context, (scope) => {
      const { group } = scope;
      if (group === undefined) {
        return joined(assessRecourse(pairsOf(sample.overall), scope, settings), assessPopulation(context));
      }
      const members = pairsOf(sample.byGroup[context.groups.indexOf(group)]);
      // The fair sample may hold too few rows from outside a large group; then the rows that top it up count too.
      const [fair, all] = [sample.overall, sample.all].map((rows) =>
        costsOf(pairsOf(rows.filter((row) => group.members[row] === 0))),
      );
      const others = fair.length >= settings.minRows ? fair : all;
      const gap = assessCostGap(costsOf(members), others, `refused rows${scope.suffix}`, settings);
      return joined(assessRecourse(members, scope, settings), gap);
    });
    return { ...finding, examples: examplesOf(pairsOf(sample.overall), context.table, settings.examples) };
  },
};

function joined(a: Assessment, b: Assessment): Assessment {
  return { remarks: [...a.remarks, ...b.remarks], metrics: { ...a.metrics, ...b.metrics } };
}
