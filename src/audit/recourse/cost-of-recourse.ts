import type { Check } from "../check.js";
import type { GroupResult } from "../report.js";
import { worstOf } from "../run-checks.js";
import { assessRecourse, type Remark } from "./assess.js";
import { examplesOf } from "./examples.js";
import { assessPopulation } from "./population.js";
import { sampleRefused } from "./sample.js";
import { type RecoursePair, searchBoth } from "./search-both.js";

/** Must people who are refused change more under the candidate than under the baseline before they are accepted? */
export const costOfRecourse: Check = {
  name: "cost-of-recourse",
  needs: ["labels"],
  async run(context, onProgress) {
    const { settings } = context;
    const sample = sampleRefused(context);
    const searched = await searchBoth(context, sample.all, onProgress);
    const pairsOf = (rows: readonly number[]): RecoursePair[] => rows.flatMap((row) => searched.get(row) ?? []);

    const overall = assessRecourse(pairsOf(sample.overall), "refused rows", settings);
    const population = assessPopulation(context);
    const remarks = [...overall.remarks, ...population.remarks];
    const overallStatus = worstOf(remarks.map(({ status }) => status));

    const groups = context.groups.map(({ attribute, name }, index): GroupResult => {
      const group = assessRecourse(
        pairsOf(sample.byGroup[index]),
        `refused rows with ${attribute} = ${name}`,
        settings,
      );
      // A group too small to judge is shown as such, but does not hold up the release.
      const alarming = group.remarks.filter(({ status }) => status === "fail" || status === "warn");
      if (overallStatus !== "fail") remarks.push(...alarming);
      return {
        attribute,
        group: name,
        status: worstOf(group.remarks.map(({ status }) => status)),
        metrics: group.metrics,
      };
    });

    const status = worstOf(remarks.map((remark) => remark.status));
    return {
      status,
      summary: summarise(remarks, status),
      metrics: { ...overall.metrics, ...population.metrics },
      groups,
      examples: examplesOf(pairsOf(sample.overall), context.table, settings.examples),
    };
  },
};

/** Leads with the remarks that decided the status. */
function summarise(remarks: readonly Remark[], status: Remark["status"]): string {
  const decisive = remarks.filter((remark) => remark.status === status);
  return [...new Set([...decisive, ...remarks])].map(({ text }) => text).join(" ");
}
