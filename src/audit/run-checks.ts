import { OutOfTime } from "../counterfactuals/deadline.js";
import { missingCapabilities } from "../models/model.js";
import type { AuditContext, Check } from "./check.js";
import { modeOf } from "./policy.js";
import type { CheckResult, Verdict } from "./report.js";

/** A finding that blocks a release outranks a lack of evidence, which outranks a warning. */
export const WORST_FIRST: readonly Verdict[] = ["fail", "inconclusive", "warn", "pass"];

/** Runs one check as the policy says. Running out of time is inconclusive even for an advisory one. */
export async function runCheck(
  check: Check,
  context: AuditContext,
  onProgress: (fraction: number) => void = () => undefined,
): Promise<CheckResult> {
  const { name } = check;
  const mode = modeOf(name, context.settings.checks);
  if (mode === "off") return { name, status: "skipped", summary: "The policy turns it off.", metrics: {} };
  for (const role of ["baseline", "candidate"] as const) {
    const missing = missingCapabilities(context[role].decider.model, check.needs).join(" and ");
    if (missing)
      return { name, status: "skipped", summary: `It needs ${missing}, which the ${role} does not give.`, metrics: {} };
  }
  try {
    context.deadline.check();
    const finding = await check.run(context, onProgress);
    if (mode === "enforced" || finding.status === "skipped") return { name, ...finding };
    return { name, ...finding, status: finding.status === "pass" ? "pass" : "warn", advisory: finding.status };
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
