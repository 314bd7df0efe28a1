import type { VNode } from "preact";
import type { Estimate, FairnessBody, FairnessFigure } from "../../../connectors/dashboard/bodies.js";
import type { FairnessReport } from "../../../src/evaluation/report.js";
import type { Extent } from "../charts/axis.js";
import { IntervalBar } from "../charts/bars.js";
import { Legend } from "../charts/legend.js";
import { TimeChart } from "../charts/time-chart.js";
import { count, fixed, type Format, percent, points, shown, wholePercent } from "../format.js";
import { Card, Table, Tile } from "../parts/layout.js";
import { FIGURES, judge, type Rate, RATES } from "./fairness-figures.js";

interface Props {
  readonly body: FairnessBody;
  readonly current: FairnessReport;
}

type Limited = (typeof FIGURES)[number] & { limit: number; estimate: Estimate; format: Format };

function limitedFigures({ body, current }: Props): Limited[] {
  return FIGURES.flatMap((entry) => {
    const [limit, value, interval] = [body.limits, current, current.intervals].map((side) => side[entry.figure]) as [
      number | null,
      number | null,
      Extent | null,
    ];
    const estimate = value === null || interval === null ? null : { value, interval };
    return limit === null
      ? []
      : [{ ...entry, limit, estimate, format: entry.figure === "impactRatio" ? fixed : points }];
  });
}

export function FairnessTiles(props: Props): VNode {
  return (
    <>
      {limitedFigures(props).map(({ figure, title, rate, limit, estimate, format }) => {
        const { tone, text } = judge(figure, estimate, limit);
        const need = rate === "selectionRate" ? "It needs two groups with decisions" : "It needs labels in two groups";
        return (
          <Tile
            title={title}
            value={shown(estimate?.value, format)}
            tone={estimate ? tone : undefined}
            note={
              estimate
                ? `${text} of ${format(limit)}; 95% interval ${estimate.interval.map((end) => shown(end, format).replace(" pts", "")).join(" to ")}`
                : need
            }
          />
        );
      })}
    </>
  );
}

/** For each figure with a limit: its groups in this window, and its history. Those past their limits come first. */
export function FairnessCards({ picks, ...props }: Props & { picks?: boolean }): VNode {
  const { body, current } = props;
  const isPast = ({ figure, estimate, limit }: Limited): number =>
    Number(judge(figure, estimate, limit).tone === "bad");
  const figures = limitedFigures(props)
    .filter(({ figure }) => body.history[figure].some(Boolean))
    .sort((a, b) => isPast(b) - isPast(a));
  if (figures.length === 0) return <GroupsCard current={current} rate="selectionRate" />;
  return (
    <>
      {figures.map(({ figure, title, rate, limit, format }) => {
        const series = (read: (estimate: NonNullable<Estimate>) => number): (number | null)[] =>
          body.history[figure].map((estimate) => estimate && read(estimate));
        const band = { low: series(({ interval }) => interval[0]), high: series(({ interval }) => interval[1]) };
        return (
          <>
            <GroupsCard current={current} rate={rate} bound={{ figure, limit }} />
            <Card title={`${title} over time`} note="Between the two groups that are furthest apart">
              <TimeChart
                label={`${title} over time`}
                frame={body}
                lines={[{ label: title, colour: "accent", values: series(({ value }) => value) }]}
                bands={[{ label: "95% interval", colour: "accent", opacity: 0.15, ...band }]}
                level={{ label: `Limit, ${format(limit)}`, colour: "bad", value: limit }}
                format={format}
                axisFormat={figure === "impactRatio" ? undefined : wholePercent}
                {...(picks && { window: body.window?.sequence, sequences: body.sequences })}
              />
            </Card>
          </>
        );
      })}
    </>
  );
}

/** The rates that the limit forbids, given the best-placed group's. */
function forbiddenRates(rates: readonly number[], figure: FairnessFigure, limit: number): Extent {
  if (figure === "falsePositiveGap") return [Math.min(...rates) + limit, 1];
  return [figure === "impactRatio" ? Math.max(...rates) * limit : Math.max(...rates) - limit, 0];
}

function GroupsCard({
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
  const side = forbidden?.[1] === 1 ? "over" : "under";
  return (
    <Card
      title={title}
      note={
        forbidden && `Given the best-placed group's rate, ${side} ${shown(forbidden[0], percent)} is past the limit`
      }
    >
      <div class="roomy">
        <Table
          title={title}
          columns={[
            "Group",
            rate === "selectionRate" ? "#Rows" : "#Labels",
            "#Rate",
            rates.length > 0 ? [scale[0], (scale[0] + scale[1]) / 2, scale[1]].map(wholePercent) : "",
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
