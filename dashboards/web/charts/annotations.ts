// What is drawn on a chart besides its series. Positions are in the canvas's own pixels.
import uPlot from "uplot";
import { colourOf } from "../theme.js";
import type { Extent, Mark } from "./axis.js";
import { FONT } from "./plot-options.js";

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

/** An incident: a tint with a bar on top, which shows without colour too, and its kind where there is room. */
export function shade(plot: uPlot, extent: Extent, label: string): void {
  const { left: start, top, width: whole, height } = plot.bbox;
  const [left, right] = extent.map((x) => Math.min(start + whole, Math.max(start, plot.valToPos(x, "x", true))));
  drawing(plot, "bad", (context, pixel) => {
    const width = Math.max(2 * pixel, right - left);
    context.fillRect(left, top, width, 2 * pixel);
    if (context.measureText(label).width + 6 * pixel < width)
      context.fillText(label, left + 3 * pixel, top + 16 * pixel);
    context.fillStyle = colourOf("bad", 0.08);
    context.fillRect(left, top, width, height);
  });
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

/** A label is left out where it would run into the one before. */
export function markChanges(plot: uPlot, marks: readonly Mark[]): void {
  drawing(plot, "ink", (context, pixel) => {
    let takenUpTo = 0;
    context.setLineDash([3 * pixel, 3 * pixel]);
    for (const { x, label } of marks) {
      const left = Math.round(plot.valToPos(x, "x", true)) + pixel / 2;
      context.moveTo(left, plot.bbox.top);
      context.lineTo(left, plot.bbox.top + plot.bbox.height);
      const text = label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL)}…` : label;
      const { width } = context.measureText(text);
      const start = Math.min(left - width / 2, context.canvas.width - width);
      if (start < takenUpTo) continue;
      context.fillText(text, start, plot.bbox.top - 3 * pixel);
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
