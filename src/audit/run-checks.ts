import { OutOfTime } from "../counterfactuals/deadline.js";
import { missingCapabilities } from "../models/model.js";
import type { AuditContext, Check } from "./check.js";
import type { AuditReport, CheckResult, Verdict } from "./report.js";

/** A finding that blocks a release outranks a lack of evidence, which outranks a warning. */
const WORST_FIRST: readonly Verdict[] = ["fail", "inconclusive", "warn", "pass"];

export async function runCheck(
  check: Check,
  context: AuditContext,
  onProgress: (fraction: number) => void = () => undefined,
): Promise<CheckResult> {
  const { name } = check;
  for (const role of ["baseline", "candidate"] as const) {
    const missing = missingCapabilities(context[role].decider.model, check.needs).join(" and ");
    if (missing)
      return { name, status: "skipped", summary: `It needs ${missing}, which the ${role} does not give.`, metrics: {} };
  }
  try {
    context.deadline.check();
    return { name, ...(await check.run(context, onProgress)) };
  } catch (error) {
    if (!(error instanceof OutOfTime)) throw error;
    const summary = `The audit ran out of its ${context.settings.timeBudgetSeconds} s. Raise audit.timeBudgetSeconds or lower audit.rows.`;
    return { name, status: "inconclusive", summary, metrics: {} };
  }
}

/** Inconclusive when there are no verdicts at all: nothing passes unexamined. */
export function worstOf(statuses: readonly CheckResult["status"][]): Verdict {
  return WORST_FIRST.find((verdict) => statuses.includes(verdict)) ?? "inconclusive";
}

/** The worst verdict, with the words of the checks that gave it. */
export function conclude(checks: readonly CheckResult[]): Pick<AuditReport, "verdict" | "summary"> {
  const verdict = worstOf(checks.map(({ status }) => status));
  const reasons = new Set(checks.filter(({ status }) => status === verdict).map(({ summary }) => summary));
  return { verdict, summary: [...reasons].join(" ") || "No check could run on these models." };
}
