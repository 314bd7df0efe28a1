import type { VNode } from "preact";
import type { AuditReport } from "../../../src/audit/report.js";

/** An audit's summary, broken where each check's finding begins, with the advice that follows it set back. */
export function Findings({ report: { summary, checks } }: { report: AuditReport }): VNode {
  const starts = checks
    .flatMap(({ headline }) =>
      headline && summary.includes(headline) ? [{ headline, at: summary.indexOf(headline) }] : [],
    )
    .sort((a, b) => a.at - b.at)
    .filter(({ at }, place, all) => place === 0 || at >= all[place - 1].at + all[place - 1].headline.length);
  const opening = summary.slice(0, starts.at(0)?.at);
  return (
    <ul class="findings">
      {opening && <li>{opening}</li>}
      {starts.map(({ headline, at }, place) => (
        <li>
          {headline}
          <span class="muted">{summary.slice(at + headline.length, starts.at(place + 1)?.at)}</span>
        </li>
      ))}
    </ul>
  );
}
