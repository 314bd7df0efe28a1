// From what a check saw, overall and in each protected group, to its one finding.
import type { AuditContext, Finding } from "./check.js";
import type { Group } from "./groups.js";
import type { GroupResult, Metrics, Verdict } from "./report.js";
import { worstOf } from "./run-checks.js";

export interface Remark {
  readonly status: Verdict;
  readonly text: string;
}

export interface Assessment {
  readonly remarks: readonly Remark[];
  readonly metrics: Metrics;
}

/** Whose rows are being assessed. */
export interface Scope {
  /** Follows a word for rows, as in "labelled rows" + " with sex = F". Empty for everyone. */
  readonly suffix: string;
  /** What to multiply a limit by. */
  readonly leeway: number;
  readonly group?: Group;
}

export const EVERYONE: Scope = { suffix: "", leeway: 1 };
const MOST_GROUP_REMARKS = 3;

export function within({ group }: Scope, rows: readonly number[]): readonly number[] {
  return group === undefined ? rows : rows.filter((row) => group.members[row] === 1);
}

export function skipped(summary: string): Finding {
  return { status: "skipped", summary, metrics: {} };
}

export function tooFew(count: number, who: string, minRows: number): Remark {
  const text = `There are ${count} ${who} to compare, and a verdict needs ${minRows}. Give the audit more rows.`;
  return { status: "inconclusive", text };
}

/** @param sentence Without its full stop. @param limit The key under `audit` that the figure was held to. */
export function remarkOn(status: Verdict, sentence: string, limit: string): Remark {
  if (status === "inconclusive")
    return { status, text: `${sentence}, too uncertain to judge. Give the audit more rows.` };
  return { status, text: status === "pass" ? `${sentence}.` : `${sentence}, past ${limit}.` };
}

/** Assesses everyone and then each group. A group too small to judge is shown as such, but holds nothing up. */
export function findingOf(context: AuditContext, assess: (scope: Scope) => Assessment): Finding {
  const overall = assess(EVERYONE);
  const ofGroups: Remark[] = [];
  const groups = context.groups.map((group): GroupResult => {
    context.deadline.check();
    const suffix = ` with ${group.attribute} = ${group.name}`;
    const { remarks, metrics } = assess({ suffix, leeway: context.settings.limits.groupFactor, group });
    ofGroups.push(...remarks);
    return { attribute: group.attribute, group: group.name, status: statusOf(remarks), metrics };
  });
  const alarming = (["fail", "warn"] as const).flatMap((worst) => ofGroups.filter(({ status }) => status === worst));
  const added = statusOf(overall.remarks) === "fail" ? [] : alarming.slice(0, MOST_GROUP_REMARKS);
  const remarks = [...overall.remarks, ...added];
  const status = statusOf(remarks);
  const texts = [...remarks.filter((remark) => remark.status === status), ...remarks].map(({ text }) => text);
  return { status, headline: texts[0], summary: [...new Set(texts)].join(" "), metrics: overall.metrics, groups };
}

/**
 * For a check that may need more rows than the audit as a whole. Where it cannot judge and has found nothing, it is
 * skipped with the reason, as it is for a model that it does not suit.
 */
export function furtherFindingOf(context: AuditContext, assess: (scope: Scope) => Assessment): Finding {
  if (context.order.length < context.settings.minRows) return findingOf(context, assess);
  const doubts: string[] = [];
  const finding = findingOf(context, (scope) => {
    const { remarks, metrics } = assess(scope);
    if (scope.group) return { remarks, metrics };
    doubts.push(...remarks.filter(({ status }) => status === "inconclusive").map(({ text }) => text));
    return { remarks: remarks.map((one) => (doubts.includes(one.text) ? { ...one, status: "pass" } : one)), metrics };
  });
  return doubts.length > 0 && finding.status === "pass" ? skipped(doubts.join(" ")) : finding;
}

function statusOf(remarks: readonly Remark[]): Verdict {
  return worstOf(remarks.map(({ status }) => status));
}
