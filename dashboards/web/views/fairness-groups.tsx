import type { VNode } from "preact";
import type { FairnessFigure } from "../../../connectors/dashboard/bodies.js";
import type { FairnessReport } from "../../../src/evaluation/report.js";
import type { Extent } from "../charts/axis.js";
import { IntervalBar } from "../charts/bars.js";
import { Legend } from "../charts/legend.js";
import { count, percent, shown, wholePercent } from "../format.js";
import { Card, Empty, Table } from "../parts/layout.js";
import { type Rate, RATES } from "./fairness-figures.js";

/** The rates that the limit forbids, given the best-placed group's. */
function forbiddenRates(rates: readonly number[], figure: FairnessFigure, limit: number): Extent {
  if (figure === "falsePositiveGap") return [Math.min(...rates) + limit, 1];
  return [figure === "impactRatio" ? Math.max(...rates) * limit : Math.max(...rates) - limit, 0];
}

export function GroupsCard({
  current,
  rate,
  bound,
}: {
  current: FairnessReport;
  rate: Rate;
  bound?: { figure: FairnessFigure; limit: number };
}): VNode {
  const groups = Object.entries(current.groups);
  const rates = groups.flatMap(([, group]) => group[rate] ?? []);
  const forbidden = bound && rates.length > 1 ? forbiddenRates(rates, bound.figure, bound.limit) : undefined;
  const ends = [...groups.flatMap(([, group]) => group.intervals[rate] ?? []), ...(forbidden?.slice(0, 1) ?? [])];
  const scale = [
    Math.max(0, Math.floor(10 * Math.min(1, ...ends) - 0.5) / 10),
    Math.min(1, Math.ceil(10 * Math.max(0, ...ends) + 0.5) / 10),
  ] as const;
  const title = `${RATES[rate]} by group`;
  if (rates.length === 0)
    return (
      <Card title={title}>
        <Empty title={`This window has no ${rate === "selectionRate" ? "decisions" : "labels yet"}`}>
          {rate === "selectionRate" ? (
            <p>
              Say which prediction counts as being selected, with <code>--positive</code>.
            </p>
          ) : (
            <p>Earlier windows may have: see the chart over time.</p>
          )}
        </Empty>
      </Card>
    );
  const side = forbidden?.[1] === 1 ? "over" : "under";
  return (
    <Card
      title={title}
      note={
        forbidden && `Given the best-placed group's rate, ${side} ${shown(forbidden[0], percent)} is past the limit`
      }
    >
      <div class="roomy groups">
        <Table
          title={title}
          columns={[
            "Group",
            rate === "selectionRate" ? "#Rows" : "#Labels",
            "#Rate",
            [scale[0], (scale[0] + scale[1]) / 2, scale[1]].map(wholePercent),
            "#95% interval",
          ]}
        >
          {groups.map(([name, group]) => {
            const [value, interval] = [group[rate], group.intervals[rate]];
            return (
              <tr>
                <th scope="row" class="name">
                  {name}
                </th>
                <td class="number muted">{count(rate === "selectionRate" ? group.count : group.labelled)}</td>
                <td class="number">{shown(value, percent)}</td>
                <td class="wide">
                  {value !== null && interval && (
                    <IntervalBar value={value} interval={interval} scale={scale} forbidden={forbidden} />
                  )}
                </td>
                <td class="number muted">{interval?.map(percent).join(" to ")}</td>
              </tr>
            );
          })}
        </Table>
      </div>
      <Legend
        looks={[
          { label: "Rate, with its 95% interval", colour: "accent", shape: "dot" },
          ...(forbidden ? [{ label: "Limit, hatched beyond", colour: "bad", shape: "tick" } as const] : []),
        ]}
      />
    </Card>
  );
}
