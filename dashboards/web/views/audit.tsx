import type { VNode } from "preact";
import type { AuditReport, CheckResult } from "../../../src/audit/report.js";
import { count, plural } from "../format.js";
import { Card, Table } from "../parts/layout.js";
import { Check, PAIR_COLUMNS, PairCells, PairLegend, STATUSES, StatusBadge } from "./audit-check.js";
import { inWords, pairsOf } from "./audit-figures.js";
import { Findings } from "./audit-findings.js";

const VERDICTS = {
  pass: "No check found a reason to hold this version back",
  warn: "Read the warnings before you ship this version",
  fail: "Do not ship this version as it is",
  inconclusive: "The audit could not clear this version",
};

const BASELINE_ONLY = { candidateScoreAgreement: null, candidatePredictionAgreement: null };

function worstFirst(checks: readonly CheckResult[]): CheckResult[] {
  const order = Object.keys(STATUSES);
  return checks.toSorted((a, b) => order.indexOf(a.status) - order.indexOf(b.status));
}

export function AuditResult({ report }: { report: AuditReport }): VNode {
  const { verdict, device, runtime, notes = [] } = report;
  return (
    <>
      <section class={`card lead ${STATUSES[verdict]}`} aria-label="Verdict">
        <div class="row verdict">
          <StatusBadge status={verdict} />
          <h2>{VERDICTS[verdict]}</h2>
        </div>
        <Findings report={report} />
      </section>
      <AuditChecks report={report} />
      <p class="muted">{[device && `Ran on ${device}${runtime ? ` with ${runtime}` : ""}.`, ...notes].join(" ")}</p>
    </>
  );
}

function AuditChecks({ report }: { report: AuditReport }): VNode | null {
  const checks = worstFirst(report.checks);
  if (checks.length === 0) return null;
  const ran = checks.filter(({ status }) => status !== "skipped");
  const passed = ran.filter(({ status }) => status === "pass");
  return (
    <>
      <Card
        title="Checks"
        note={`${count(passed.length)} of ${plural(ran.length, "check")} passed. The baseline is the live version.`}
      >
        <Table title="Checks" layout="two-lines" columns={["Check", "Status", ...PAIR_COLUMNS]}>
          {checks.map((check) => {
            // A new version is not meant to reproduce the logs, and beside a pass its figure would only alarm.
            const metrics = check.status === "pass" ? { ...check.metrics, ...BASELINE_ONLY } : check.metrics;
            const pair = pairsOf(check.name, metrics).at(0);
            return (
              <tr>
                <th scope="row">{inWords(check.name)}</th>
                <td>
                  <StatusBadge status={check.status} />
                </td>
                {pair ? (
                  <PairCells pair={pair} />
                ) : (
                  <td colSpan={PAIR_COLUMNS.length} class="muted remark">
                    {check.headline ?? check.summary}
                  </td>
                )}
              </tr>
            );
          })}
        </Table>
        <PairLegend />
      </Card>
      {ran.map((check) => (
        <Check key={check.name} check={check} />
      ))}
    </>
  );
}
