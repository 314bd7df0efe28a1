import type uPlot from "uplot";
import type { Series } from "../../../connectors/dashboard/bodies.js";
import { colourOf } from "../theme.js";
import type { Look } from "./legend.js";

export type Line = Look & { readonly values: Series; readonly filled?: boolean };
export type Band = Look & { readonly low: Series; readonly high: Series };

/** A value with no neighbour makes no line, so it gets a dot. */
function lonePoints(plot: uPlot, series: number): number[] {
  const values = Array.from<number | null | undefined>(plot.data[series]);
  const has = (at: number): boolean => typeof values[at] === "number";
  return [...values.keys()].filter((at) => has(at) && !has(at - 1) && !has(at + 1));
}

export function seriesOf(bands: readonly Band[], lines: readonly Line[]): Pick<uPlot.Options, "series" | "bands"> {
  const edge = (): uPlot.Series => ({ stroke: "transparent", points: { show: false } });
  const strokes = lines.map(({ colour, dash, filled, shape }): uPlot.Series => ({
    stroke: colourOf(colour),
    fill: filled ? colourOf(colour, 0.12) : undefined,
    width: shape === "dot" ? 0 : 2,
    dash: dash?.map((length) => length * devicePixelRatio),
    points: {
      fill: colourOf(colour),
      ...(shape === "dot" ? { show: true, size: 8 } : { show: false, size: 6, filter: lonePoints }),
    },
  }));
  return {
    series: [{}, ...bands.flatMap(() => [edge(), edge()]), ...strokes],
    bands: bands.map(({ colour, opacity }, at) => ({
      series: [2 * at + 1, 2 * at + 2],
      fill: colourOf(colour, opacity),
    })),
  };
}
