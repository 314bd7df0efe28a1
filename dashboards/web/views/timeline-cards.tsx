import type { VNode } from "preact";
import type { Performance, Series, TimelineBody } from "../../../connectors/dashboard/bodies.js";
import { extentsOf } from "../charts/axis.js";
import type { Line } from "../charts/series.js";
import { TimeChart } from "../charts/time-chart.js";
import { percent, wholePercent } from "../format.js";
import { Card, Empty } from "../parts/layout.js";

const RATE_UNITS = [
  ["a second", 1000],
  ["a minute", 60_000],
  ["an hour", 3_600_000],
  ["a day", 86_400_000],
] as const;

/** A rate, because buckets differ in length. */
export function TrafficCard({ timeline }: { timeline: TimelineBody }): VNode {
  const extents = extentsOf(timeline);
  const rates = timeline.buckets.map(({ events }, at) => events / (extents[at][1] - extents[at][0]));
  const [unit, length] =
    timeline.axis === "window"
      ? ["a window", 1]
      : (RATE_UNITS.find(([, ms]) => Math.max(...rates) * ms >= 10) ?? RATE_UNITS[3]);
  const label = `Events ${unit}`;
  return (
    <Card title="Traffic" note={label}>
      <TimeChart
        label={label}
        frame={timeline}
        lines={[{ label, colour: "accent", values: rates.map((rate) => rate * length), filled: true }]}
        including={[0]}
      />
    </Card>
  );
}

export function PerformanceCard({ timeline }: { timeline: TimelineBody }): VNode {
  const series = (figure: keyof Performance): Series => timeline.performance.map((bucket) => bucket[figure]);
  const isRegression = timeline.task === "regression";
  const candidates: Line[] = isRegression
    ? [
        { label: "Mean absolute error", colour: "accent", values: series("mae") },
        { label: "Root mean squared error", colour: "series-1", dash: [7, 3], values: series("rmse") },
      ]
    : [
        { label: "Measured", colour: "accent", values: series("accuracy") },
        { label: "Estimated", colour: "series-2", dash: [7, 3], values: series("estimated") },
      ];
  const lines = candidates.filter(({ values }) => values.some((value) => value !== null));
  const title = isRegression ? "Error" : "Accuracy";
  if (lines.length === 0)
    return (
      <Card title="Performance">
        <Empty title="No labels yet">
          <p>
            Send each true outcome when it is known, as <code>{'{"id": "…", "model": "…", "label": 1}'}</code>. For a
            file, name the column with <code>--label</code>.
          </p>
        </Empty>
      </Card>
    );
  const isEstimated = lines.some(({ label }) => label === "Estimated");
  const interval = { label: "95% interval", colour: "series-2", opacity: 0.14 };
  return (
    <Card
      title={title}
      note={
        isEstimated
          ? "Measured on labels, and estimated from scores, which is blind to concept drift"
          : "Measured on labels"
      }
    >
      <TimeChart
        label={title}
        frame={timeline}
        lines={lines}
        bands={isEstimated ? [{ ...interval, low: series("estimatedLow"), high: series("estimatedHigh") }] : []}
        {...(isRegression ? { including: [0] } : { format: percent, axisFormat: wholePercent, leastSpan: 0.15 })}
      />
    </Card>
  );
}
