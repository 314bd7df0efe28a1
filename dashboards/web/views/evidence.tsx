import type { VNode } from "preact";
import type { Evidence } from "../../../connectors/dashboard/bodies.js";
import type { Alert } from "../../../src/alerts/alert.js";
import { Bar } from "../charts/bars.js";
import { useIsLive } from "../data/source.js";
import { fixed, shown } from "../format.js";
import { windowText } from "../parts/controls.js";
import { Card, Empty, Table } from "../parts/layout.js";
import { columnLink, periodQuery, type Query } from "../route.js";
import { AttributionCharts, AttributionTable } from "./attributions.js";
import { BandsCard, DistributionCard, MissingCard } from "./column-cards.js";
import { FairnessCards } from "./fairness-cards.js";
import { GroupExcirCard } from "./group-excir.js";
import { PerformanceCard, TrafficCard } from "./timeline-cards.js";

export function EvidenceCards({ alert, evidence }: { alert: Alert; evidence: Evidence }): VNode {
  const { timeline, columns, dependence, fairness, attributions } = evidence;
  const isLive = useIsLive();
  if (timeline.buckets.length === 0) return <Empty title="The windows of this incident are no longer kept" />;
  const [fromMs, toMs] = [timeline.buckets[0].startMs, timeline.buckets[timeline.buckets.length - 1].endMs];
  const around: Query = fromMs === null || toMs === null ? {} : periodQuery(fromMs, toMs + 1);
  const performance = <PerformanceCard timeline={timeline} />;
  return (
    <>
      {fairness?.window && (
        <p>
          <strong>Worst window</strong> <span class="muted">{windowText(fairness.window)}</span>
        </p>
      )}
      {attributions && attributions.rows.length > 0 && (
        <Card title="Attributions against the reference" note={attributions.window && windowText(attributions.window)}>
          <AttributionTable body={attributions} />
        </Card>
      )}
      {dependence.length > 0 && <Correlations changes={dependence} />}
      <div class="grid">
        {alert.kind === "performance" && performance}
        {fairness?.current && <FairnessCards body={fairness} current={fairness.current} />}
        {fairness?.byGroup && <GroupExcirCard groups={fairness.byGroup} />}
        {attributions && attributions.rows.length > 0 && <AttributionCharts body={attributions} />}
        {columns.map((column) => {
          const query = isLive ? { ...around, window: column.window?.sequence.toString() } : {};
          return (
            <>
              <DistributionCard
                column={column}
                note={column.window ? windowText(column.window) : ""}
                aside={<a href={columnLink(alert.model, column, query)}>Details</a>}
              />
              {alert.kind === "quality" && column.missing.some(Boolean) ? (
                <MissingCard column={column} />
              ) : (
                <BandsCard column={column} />
              )}
            </>
          );
        })}
        {alert.kind !== "performance" && performance}
        <TrafficCard timeline={timeline} />
      </div>
    </>
  );
}

function Correlations({ changes }: { changes: Evidence["dependence"] }): VNode {
  return (
    <Card
      title="Changed correlations"
      note="The bar is the window's and the tick the reference's. A pair can change while neither feature does."
    >
      <Table title="Changed correlations" columns={["Features", "#Reference", "#Window", ["−1", "0", "+1"]]}>
        {changes.map(({ features, reference, current }) => (
          <tr>
            <th scope="row" class="name">
              {features.join(" and ")}
            </th>
            <td class="number">{shown(reference, fixed)}</td>
            <td class="number">{shown(current, fixed)}</td>
            <td class="widest">
              <Bar value={current} mark={reference} scale={[-1, 1]} />
            </td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}
