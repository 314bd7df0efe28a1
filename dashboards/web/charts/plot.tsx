// uPlot, with a tooltip that is plain text and a cursor that the arrow keys move.
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import { theme } from "../theme.js";
import { useWatched } from "../watched.js";
import { type Tip, Tooltip } from "./legend.js";
import { optionsOf, type PlotSpec } from "./plot-options.js";

interface PlotProps extends PlotSpec {
  readonly label: string;
  /** Changes whenever `series` would give something else. */
  readonly shape: string;
  readonly data: uPlot.AlignedData;
  readonly tipAt: (point: number) => Tip | undefined;
  readonly onPick?: (point: number) => void;
}

export function Plot(props: PlotProps): VNode {
  const { label, shape, data, tipAt, onPick } = props;
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const latest = useRef(props);
  latest.current = props;
  const [point, setPoint] = useState<number | null>(null);

  useLayoutEffect(() => {
    const element = holder.current;
    if (element === null) return;
    const options = optionsOf(() => latest.current, element.clientWidth, setPoint);
    const made = (plot.current = new uPlot(options, latest.current.data, element));
    made.over.addEventListener("click", () => {
      if (typeof made.cursor.idx === "number") latest.current.onPick?.(made.cursor.idx);
    });
    const resizer = new ResizeObserver(() => {
      const { clientWidth: width, clientHeight: height } = element;
      if (width !== made.width || height !== made.height) made.setSize({ width, height });
    });
    resizer.observe(element);
    return () => {
      resizer.disconnect();
      made.destroy();
    };
  }, [shape, props.headroom, useWatched(theme)]);
  useLayoutEffect(() => plot.current?.setData(data), [data]);

  const moveTo = (next: number | null): void => {
    const left = next === null ? -10 : (plot.current?.valToPos(data[0][next], "x") ?? 0);
    plot.current?.setCursor({ left, top: next === null ? -10 : 10 });
    setPoint(next);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const stops = Array.from(data[0], (_, at) => at).filter((at) => tipAt(at) !== undefined);
    const moves: Readonly<Record<string, number | undefined>> = {
      ArrowLeft: stops.findLast((at) => at < (point ?? Infinity)),
      ArrowRight: stops.find((at) => at > (point ?? -1)),
      Home: stops.at(0),
      End: stops.at(-1),
    };
    if (event.key === "Escape") moveTo(null);
    if (event.key === "Enter" && point !== null) onPick?.(point);
    if (!Object.hasOwn(moves, event.key) || event.altKey || event.metaKey) return;
    event.preventDefault();
    moveTo(moves[event.key] ?? point);
  };

  const tip = point !== null && point < data[0].length ? tipAt(point) : undefined;
  const across = (made: uPlot): number => made.valToPos(data[0][point ?? 0], "x", true) / uPlot.pxRatio / made.width;
  return (
    <div
      class={onPick ? "plot pickable" : "plot"}
      style={{ minHeight: `${props.height}px` }}
      tabIndex={0}
      role="application"
      aria-roledescription="chart"
      aria-label={`${label}. The arrow keys read its values.`}
      onKeyDown={onKeyDown}
      onBlur={() => moveTo(null)}
    >
      <div ref={holder} class="canvas" />
      <div aria-live="polite">{tip && plot.current && <Tooltip tip={tip} across={across(plot.current)} />}</div>
    </div>
  );
}
