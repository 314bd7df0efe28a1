import type { VNode } from "preact";
import type { Estimate, FairnessBody } from "../../../connectors/dashboard/bodies.js";
import type { FairnessReport } from "../../../src/evaluation/report.js";
import type { Extent } from "../charts/axis.js";
import { TimeChart } from "../charts/time-chart.js";
import { fixed, type Format, points, shown, wholePercent } from "../format.js";
import { Card, Tile } from "../parts/layout.js";
import { FIGURES, judge } from "./fairness-figures.js";
import { GroupsCard } from "./fairness-groups.js";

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

export function FairnessTiles({ suffix = "", ...props }: Props & { suffix?: string }): VNode {
  return (
    <>
      {limitedFigures(props).map(({ figure, title, rate, limit, estimate, format }) => {
        const { tone, text } = judge(figure, estimate, limit);
        const need = rate === "selectionRate" ? "It needs two groups with decisions" : "It needs labels in two groups";
        return (
          <Tile
            title={title + suffix}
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
                axisFormat={figure === "impactRatio" ? undefined : (gap) => wholePercent(gap).replace("%", " pts")}
                {...(picks && { window: body.window?.sequence, sequences: body.sequences })}
              />
            </Card>
          </>
        );
      })}
    </>
  );
}
