import type { AuditContext, Check, Finding } from "../check.js";
import { findingOf, tooFew } from "../remarks.js";
import { assessFragility } from "./assess.js";
import { diagnose } from "./diagnostics.js";
import { assessGaps } from "./gaps.js";
import { OutOfRows, RowBudget } from "./row-budget.js";
import { studyBoth } from "./study.js";

/** Do smaller edits flip the candidate's decisions, and do its explanations move more when they do, for anyone? */
export const shapFragility: Check = {
  name: "shap-fragility",
  needs: ["labels"],
  async run(context, onProgress) {
    const { maxRows, minQueries } = context.settings.shap;
    if (context.order.length < minQueries) {
      return { status: "inconclusive", summary: tooFew(context.order.length, "rows", minQueries).text, metrics: {} };
    }
    try {
      return await examine(context, new RowBudget(maxRows), onProgress);
    } catch (error) {
      if (!(error instanceof OutOfRows)) throw error;
      const summary = `It needs more than ${maxRows} model rows. Raise audit.shap.maxRows or lower audit.shap.queries.`;
      return { status: "inconclusive", summary, metrics: {} };
    }
  },
};

async function examine(
  context: AuditContext,
  budget: RowBudget,
  onProgress: (fraction: number) => void,
): Promise<Finding> {
  const study = await studyBoth(context, budget, (fraction) => onProgress(0.9 * fraction));
  const gaps = await assessGaps(context, study);
  const finding = findingOf(context, (scope) => {
    const own = assessFragility(context, study, scope);
    const gap = scope.group && gaps.get(scope.group);
    return { remarks: [...own.remarks, ...(gap?.remarks ?? [])], metrics: { ...own.metrics, ...gap?.metrics } };
  });

  // A gap that the baseline has too holds nothing up, but a reviewer should hear of it, and of any group left untested.
  const standing = [...gaps.values()].flatMap(({ remarks }) => remarks.filter(({ status }) => status === "pass"));
  const untested = finding.groups?.filter(({ status }) => status === "inconclusive").length ?? 0;
  const notes = standing.map(({ text }) => text);
  if (untested > 0)
    notes.push(`${untested} of ${context.groups.length} groups had too few comparable rows to be judged.`);
  const diagnostics = {
    ...(await diagnose(context, study, "baseline")),
    ...(await diagnose(context, study, "candidate")),
  };
  return {
    ...finding,
    summary: [finding.summary, ...notes].join(" "),
    metrics: { ...finding.metrics, ...diagnostics, modelRows: budget.spent },
  };
}
