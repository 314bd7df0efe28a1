import type uPlot from "uplot";
import { distinctly, type Format, shown } from "../format.js";
import { colourOf } from "../theme.js";
import type { Extent, Mark } from "./axis.js";

export interface PlotSpec {
  /** The least. A chart grows to the height of the card beside it. */
  readonly height: number;
  /** Pixels kept free above the plot. */
  readonly headroom?: number;
  readonly series: () => Pick<uPlot.Options, "series" | "bands">;
  readonly x: Extent;
  readonly y: Extent;
  readonly xTicks: (most: number) => readonly Mark[];
  readonly yFormat?: Format;
  readonly wholeTicks?: boolean;
  readonly drawUnder?: (plot: uPlot) => void;
  readonly drawOver?: (plot: uPlot) => void;
  readonly onZoom?: (extent: Extent) => void;
}

export const FONT = '"Plumbline Inter", system-ui, sans-serif';
const PIXELS_PER_TICK = 84;
const LEAST_DRAG = 8;
const WHOLE_STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000];

/** `spec` is read again at each draw, so that new data needs no new chart. */
export function optionsOf(spec: () => PlotSpec, width: number, onPoint: (point: number | null) => void): uPlot.Options {
  const axis = { stroke: colourOf("muted"), font: `11px ${FONT}`, ticks: { show: false }, gap: 6 };
  const ticks = (plot: uPlot): readonly Mark[] => spec().xTicks(Math.floor((plot.width - 60) / PIXELS_PER_TICK));
  const zoom = (plot: uPlot): void => {
    const { left, width: dragged } = plot.select;
    if (dragged >= LEAST_DRAG) spec().onZoom?.([plot.posToVal(left, "x"), plot.posToVal(left + dragged, "x")]);
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  };
  return {
    width,
    height: spec().height,
    padding: [spec().headroom ?? 18, 22, 0, 0],
    legend: { show: false },
    ...spec().series(),
    cursor: {
      y: false,
      points: { show: false },
      drag: { x: spec().onZoom !== undefined, y: false, setScale: false, dist: LEAST_DRAG },
    },
    scales: { x: { time: false, range: () => [...spec().x] }, y: { range: () => [...spec().y] } },
    axes: [
      {
        ...axis,
        size: 24,
        grid: { show: false },
        splits: (plot) => ticks(plot).map(({ x }) => x),
        values: (plot) => ticks(plot).map(({ label }) => label),
      },
      {
        ...axis,
        space: 32,
        ...(spec().wholeTicks && { incrs: WHOLE_STEPS }),
        grid: { stroke: colourOf("line"), width: 1 },
        values: (_, splits) => splits.map((value) => shown(value, spec().yFormat ?? distinctly(splits))),
        size: (_, labels: string[] | null) => Math.max(44, ...(labels ?? []).map(({ length }) => 12 + 6.6 * length)),
      },
    ],
    hooks: {
      drawAxes: [(plot) => spec().drawUnder?.(plot)],
      draw: [(plot) => spec().drawOver?.(plot)],
      setCursor: [(plot) => onPoint(plot.cursor.idx ?? null)],
      setSelect: [zoom],
    },
  };
}
