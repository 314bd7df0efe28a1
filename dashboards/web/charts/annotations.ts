// What is drawn on a chart besides its series. Positions are in the canvas's own pixels.
import uPlot from "uplot";
import { colourOf } from "../theme.js";
import type { Mark } from "./axis.js";
import type { Stretch } from "./incidents.js";
import { FONT } from "./plot-options.js";

export const LANE_HEIGHT = 16;
const LONGEST_LABEL = 28;

function drawing(plot: uPlot, colour: string, draw: (context: CanvasRenderingContext2D, pixel: number) => void): void {
  const { ctx } = plot;
  ctx.save();
  ctx.strokeStyle = ctx.fillStyle = colourOf(colour);
  ctx.lineWidth = uPlot.pxRatio;
  ctx.font = `600 ${11 * uPlot.pxRatio}px ${FONT}`;
  ctx.textAlign = "left";
  ctx.textBaseline = "bottom";
  ctx.beginPath();
  draw(ctx, uPlot.pxRatio);
  ctx.restore();
}

/** Each incident is a named bar above the plot, and a tint under it, unless that would be the whole plot. */
export function markIncidents(plot: uPlot, stretches: readonly Stretch[]): void {
  const { left: start, top, width: whole, height } = plot.bbox;
  const place = (x: number): number => Math.min(start + whole, Math.max(start, plot.valToPos(x, "x", true)));
  for (const { extent, label, lane } of stretches) {
    const [left, right] = extent.map(place);
    const later = stretches.filter((other) => other.lane === lane && other.extent[0] > extent[0]);
    const room = Math.min(plot.ctx.canvas.width, ...later.map((other) => place(other.extent[0]))) - left;
    drawing(plot, "bad", (context, pixel) => {
      const [width, bar] = [Math.max(2 * pixel, right - left), top - (2 + lane * LANE_HEIGHT) * pixel];
      context.fillRect(left, bar, width, 2 * pixel);
      if (context.measureText(label).width + 4 * pixel < room) context.fillText(label, left, bar - pixel);
      context.fillStyle = colourOf("bad", 0.055);
      if (width < whole - pixel) context.fillRect(left, top, width, height);
    });
  }
}

/** A small arrow on the axis, under the window that is shown in detail. */
export function pointAt(plot: uPlot, x: number): void {
  const [left, bottom] = [plot.valToPos(x, "x", true), plot.bbox.top + plot.bbox.height];
  drawing(plot, "ink", (context, pixel) => {
    context.moveTo(left, bottom - 5 * pixel);
    context.lineTo(left + 5 * pixel, bottom + 3 * pixel);
    context.lineTo(left - 5 * pixel, bottom + 3 * pixel);
    context.fill();
  });
}

/** A label is left out where it would run into the one before. Labels stand above the incidents' lanes. */
export function markChanges(plot: uPlot, marks: readonly Mark[], lanes: number): void {
  drawing(plot, "ink", (context, pixel) => {
    const top = plot.bbox.top - lanes * LANE_HEIGHT * pixel;
    let takenUpTo = 0;
    context.setLineDash([3 * pixel, 3 * pixel]);
    for (const { x, label } of marks) {
      const left = Math.round(plot.valToPos(x, "x", true)) + pixel / 2;
      context.moveTo(left, top);
      context.lineTo(left, plot.bbox.top + plot.bbox.height);
      const text = label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL)}…` : label;
      const { width } = context.measureText(text);
      const start = Math.min(left - width / 2, context.canvas.width - width);
      if (start < takenUpTo) continue;
      context.fillText(text, start, top - 3 * pixel);
      takenUpTo = start + width + 6 * pixel;
    }
    context.stroke();
  });
}

export function markLevel(plot: uPlot, value: number, colour: string, dash: readonly number[]): void {
  const top = Math.round(plot.valToPos(value, "y", true));
  drawing(plot, colour, (context, pixel) => {
    context.lineWidth = 1.5 * pixel;
    context.setLineDash(dash.map((length) => length * pixel));
    context.moveTo(plot.bbox.left, top);
    context.lineTo(plot.bbox.left + plot.bbox.width, top);
    context.stroke();
  });
}
