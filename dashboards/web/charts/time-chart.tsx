import { createContext, type VNode } from "preact";
import { useContext } from "preact/hooks";
import type { Bucketed, Series } from "../../../connectors/dashboard/bodies.js";
import type { Alert } from "../../../src/alerts/alert.js";
import { distinctly, type Format, number, shown, versionName } from "../format.js";
import { LANE_HEIGHT, markChanges, markIncidents, markLevel, pointAt } from "./annotations.js";
import { bucketText, changesOf, type Extent, extentsOf, ticksOf, wholeOf } from "./axis.js";
import { openKinds, stretchesOf } from "./incidents.js";
import { Legend, type Look, type Tip } from "./legend.js";
import { Plot } from "./plot.js";
import { type Band, type Line, seriesOf } from "./series.js";

interface TimeChartProps {
  readonly label: string;
  readonly frame: Bucketed;
  readonly lines: readonly Line[];
  readonly bands?: readonly Band[];
  /** A horizontal line: a limit, or the reference's figure. */
  readonly level?: Look & { readonly value: number };
  readonly format?: Format;
  readonly axisFormat?: Format;
  readonly wholeTicks?: boolean;
  /** Values that the axis always takes in. */
  readonly including?: readonly number[];
  /** Keeps noise from filling the height. */
  readonly leastSpan?: number;
  /** The sequence of the window shown in detail, and the one to show when each bucket is picked. */
  readonly window?: number;
  readonly sequences?: Series;
}

/** What every chart of a page shares: the incidents to shade, and what a click and a drag do. */
export const ChartContext = createContext<{
  readonly alerts: readonly Alert[];
  readonly showWindow?: (sequence: number) => void;
  readonly showPeriod?: (extent: Extent) => void;
}>({ alerts: [] });

const HEIGHT = 196;
const LEVEL_DASH = [6, 4];
const INCIDENT: Look = { label: "Incident", colour: "bad" };

export function TimeChart(props: TimeChartProps): VNode {
  const { label, frame, lines, bands = [], level, format, including = [], window, sequences } = props;
  const { alerts, showWindow, showPeriod } = useContext(ChartContext);
  const extents = extentsOf(frame);
  // A pause in the traffic gets a point without a bucket, which breaks the lines.
  const points = extents.flatMap(([from, to], bucket) => [
    ...(bucket > 0 && from > extents[bucket - 1][1] ? [{ x: (from + extents[bucket - 1][1]) / 2, bucket: -1 }] : []),
    { x: (from + to) / 2, bucket },
  ]);
  const whole: Extent = points.length > 1 ? [points[0].x, points[points.length - 1].x] : wholeOf(extents);
  const columns = [...bands.flatMap(({ high, low }) => [high, low]), ...lines.map(({ values }) => values)];
  const open = openKinds(frame, alerts);
  const incidents = stretchesOf(open, extents);
  const changes = changesOf(frame, extents);
  const lanes = Math.max(0, ...incidents.map(({ lane }) => lane + 1));
  const headroom = 2 + LANE_HEIGHT * Math.max(1, lanes + Number(changes.length > 0));
  const picked = points.find(({ bucket }) => {
    const { first, last } = frame.buckets[bucket] ?? {};
    return window !== undefined && first <= window && window <= last;
  });
  const y = paddedRange([...columns.flat(), ...including, level?.value ?? null], props.leastSpan);

  const tipAt = (point: number): Tip | undefined => {
    const at = points[point].bucket;
    if (at < 0) return undefined;
    const text = (values: Series): string =>
      shown(values[at], format ?? (number(y[0]) === number(y[1]) ? distinctly(y) : number));
    const versions = frame.buckets[at].versions.filter(Boolean).map(versionName).join(", ");
    return {
      title: bucketText(frame.buckets[at]),
      rows: [
        ...lines
          .filter(({ shape, values }) => shape !== "dot" || values[at] !== null)
          .map((line) => [line.label, text(line.values)] as const),
        ...bands.map((band) => [band.label, `${text(band.low)} to ${text(band.high)}`] as const),
        ...(versions ? [["Version", versions] as const] : []),
        ...(open[at].length > 0 ? [["Incident", open[at].join(", ")] as const] : []),
      ],
    };
  };
  const pick = (point: number): void => {
    const sequence = sequences?.[points[point].bucket];
    if (typeof sequence === "number") showWindow?.(sequence);
  };
  const areas = bands.map((band): Look => ({ ...band, shape: "area" }));
  return (
    <figure>
      <Plot
        label={label}
        height={HEIGHT + headroom}
        headroom={headroom}
        shape={JSON.stringify([frame.axis, ...[...bands, ...lines].map((look) => [look.colour, look.dash])])}
        data={[
          points.map(({ x }) => x),
          ...columns.map((values) => points.map(({ bucket }) => values[bucket] ?? null)),
        ]}
        series={() => seriesOf(bands, lines)}
        x={whole}
        y={y}
        xTicks={(most) => ticksOf(frame.axis, whole, most)}
        yFormat={props.axisFormat}
        wholeTicks={props.wholeTicks}
        drawUnder={(plot) => markIncidents(plot, incidents)}
        drawOver={(plot) => {
          if (level) markLevel(plot, level.value, level.colour, LEVEL_DASH);
          markChanges(plot, changes, lanes);
          if (picked) pointAt(plot, picked.x);
        }}
        tipAt={tipAt}
        onPick={sequences && showWindow && pick}
        onZoom={frame.axis === "time" ? showPeriod : undefined}
      />
      <Legend
        looks={[
          ...lines,
          ...areas,
          ...(level ? [{ ...level, dash: LEVEL_DASH }] : []),
          ...(incidents.length > 0 ? [INCIDENT] : []),
        ]}
      />
    </figure>
  );
}

function paddedRange(values: Series, leastSpan = 0): Extent {
  const known = values.filter((value) => value !== null);
  if (known.length === 0) return [0, 1];
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const room = Math.max(0.08 * (most - least || Math.abs(most) || 1), (leastSpan - (most - least)) / 2);
  return [least >= 0 ? Math.max(0, least - room) : least - room, most + room];
}
