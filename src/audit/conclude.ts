import { CHECK_POLICIES, isCheckName } from "./policy.js";
import type { AuditReport, CheckResult } from "./report.js";
import { worstOf } from "./run-checks.js";

const MOST_REASONS = 3;
/** The summary goes into alerts, so a further finding is spelt out only while they all fit in this many characters. */
const ROOM = 320;

/** The worst verdict, and a few sentences on what decided it and what to do next. */
export function conclude(checks: readonly CheckResult[]): Pick<AuditReport, "verdict" | "summary"> {
  const verdict = worstOf(checks.map(({ status }) => status));
  const decisive = checks.filter(({ status }) => status === verdict);
  if (decisive.length === 0) return { verdict, summary: "No check could run on these models under this policy." };
  if (verdict === "pass") {
    const notRun = checks.filter(({ status }) => status === "skipped");
    const caveat = notRun.length > 0 ? ` Not run: ${namesOf(notRun)}.` : "";
    const within = decisive.length > MOST_REASONS ? `all ${decisive.length} checks that ran` : namesOf(decisive);
    return { verdict, summary: `The candidate is within the limits of ${within}.${caveat}` };
  }
  const leadOf = (count: number): string => [...new Set(decisive.slice(0, count).map(reasonOf))].join(" ");
  let told = 1;
  while (told < MOST_REASONS && leadOf(told + 1).length <= ROOM) told++;
  const rest = decisive.slice(told);
  return { verdict, summary: leadOf(told) + (rest.length > 0 ? ` See also ${namesOf(rest)}.` : "") };
}

function reasonOf({ name, status, advisory, headline, summary }: CheckResult): string {
  const foundHarm = (advisory ?? status) === "fail";
  return `${headline ?? summary}${foundHarm && isCheckName(name) ? ` ${CHECK_POLICIES[name].nextStep}` : ""}`;
}

function namesOf(checks: readonly CheckResult[]): string {
  return checks.map(({ name }) => name).join(", ");
}
