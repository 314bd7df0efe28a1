import type { VNode } from "preact";
import type { CheckResult } from "../../../src/audit/report.js";
import { PairedBars } from "../charts/bars.js";
import { Legend } from "../charts/legend.js";
import { capitalised, count, shown } from "../format.js";
import { Badge, type Tone } from "../parts/icon.js";
import { Table } from "../parts/layout.js";
import { AuditExample } from "./audit-example.js";
import { inWords, type Pair, pairsOf } from "./audit-figures.js";

/** Worst first. */
export const STATUSES = {
  fail: "bad",
  inconclusive: "wait",
  warn: "warn",
  pass: "good",
  skipped: "quiet",
} as const satisfies Record<CheckResult["status"], Tone>;

export const PAIR_COLUMNS = ["Figure", "#Baseline", "#Candidate", ""];

export function StatusBadge({ status }: Pick<CheckResult, "status">): VNode {
  return <Badge tone={STATUSES[status]}>{capitalised(status)}</Badge>;
}

export function PairLegend(): VNode {
  return (
    <Legend
      looks={[
        { label: "Baseline, above", colour: "reference", shape: "outline" },
        { label: "Candidate, below", colour: "accent", shape: "area" },
      ]}
    />
  );
}

export function PairCells({ pair: { title, baseline, candidate, format, most } }: { pair: Pair }): VNode {
  return (
    <>
      <td class="name">{title}</td>
      <td class="number">{shown(baseline, format)}</td>
      <td class="number">
        <strong>{shown(candidate, format)}</strong>
      </td>
      <td class="wide">
        <PairedBars before={baseline} after={candidate} most={most} />
      </td>
    </>
  );
}

/** One that passed stays folded. */
export function Check({ check }: { check: CheckResult }): VNode {
  const { name, status, advisory, summary, metrics, groups = [], examples = [] } = check;
  const pairs = pairsOf(name, metrics);
  return (
    <details class="card check" open={status !== "pass"}>
      <summary>
        <h2>{inWords(name)}</h2>
        <StatusBadge status={status} />
        {advisory && <span class="muted">advisory: {advisory} if it were enforced</span>}
      </summary>
      <div class="stack">
        <p class="prose">{summary}</p>
        <div class="grid">
          {pairs.length > 0 && (
            <Table title={`Figures of ${name}`} columns={PAIR_COLUMNS}>
              {pairs.map((pair) => (
                <tr>
                  <PairCells pair={pair} />
                </tr>
              ))}
            </Table>
          )}
          {groups.length > 0 && (
            <Table
              title={`Groups of ${name}`}
              layout="two-lines by-group"
              columns={["Group", "Status", "#Rows", ...PAIR_COLUMNS.slice(0, -1)]}
            >
              {groups.map((group) => {
                const pair = pairsOf(name, group.metrics).at(0);
                return (
                  <tr>
                    <th scope="row">
                      {group.attribute} = {group.group}
                    </th>
                    <td>
                      <StatusBadge status={group.status} />
                    </td>
                    <td class="number muted">{shown(group.metrics.rows, count)}</td>
                    <td class="name">{pair?.title}</td>
                    <td class="number">{shown(pair?.baseline, pair?.format)}</td>
                    <td class="number">{shown(pair?.candidate, pair?.format)}</td>
                  </tr>
                );
              })}
            </Table>
          )}
        </div>
        {examples.length > 0 && <h3>{"rule" in examples[0] ? "Rules, broken and widest first" : "Example rows"}</h3>}
        {examples.map((example) => (
          <AuditExample example={example} />
        ))}
        <details>
          <summary>Every figure</summary>
          <dl class="figures">
            {Object.entries(metrics).map(([figure, value]) => (
              <div>
                <dt>{inWords(figure)}</dt>
                <dd>{shown(value)}</dd>
              </div>
            ))}
          </dl>
        </details>
      </div>
    </details>
  );
}
