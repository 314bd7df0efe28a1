// Small pictures for table cells. The figures stand beside them as text, so they are hidden from screen readers.
import type { VNode } from "preact";
import type { Series } from "../../../connectors/dashboard/bodies.js";
import type { Extent } from "./axis.js";

function placeOf(value: number, [from, to]: Extent): number {
  return 100 * Math.min(1, Math.max(0, (value - from) / (to - from || 1)));
}

function covering([a, b]: Extent, scale: Extent): Record<string, string> {
  const [left, right] = [placeOf(Math.min(a, b), scale), placeOf(Math.max(a, b), scale)];
  return { left: `${left}%`, width: `${right - left}%` };
}

export function PairedBars({
  before,
  after,
  most,
}: {
  before: number | null;
  after: number | null;
  most: number;
}): VNode {
  return (
    <div class="track paired" aria-hidden="true">
      {before !== null && <i class="before" style={covering([0, Math.abs(before)], [0, most])} />}
      {after !== null && <i class="after" style={covering([0, Math.abs(after)], [0, most])} />}
    </div>
  );
}

interface BarProps {
  readonly value: number | null;
  readonly scale: Extent;
  /** Where the bar grows from. */
  readonly origin?: number;
  /** A tick, for the reference's figure. */
  readonly mark?: number | null;
}

export function Bar({ value, scale, origin = 0, mark }: BarProps): VNode {
  return (
    <div class="track" aria-hidden="true">
      {value !== null && <i class={value < origin ? "bar falling" : "bar"} style={covering([origin, value], scale)} />}
      {origin > scale[0] && <i class="origin" style={{ left: `${placeOf(origin, scale)}%` }} />}
      {typeof mark === "number" && <i class="mark" style={{ left: `${placeOf(mark, scale)}%` }} />}
    </div>
  );
}

interface IntervalProps {
  readonly value: number;
  readonly interval: Extent;
  readonly scale: Extent;
  /** The values past the limit: from the limit to the far end. */
  readonly forbidden?: Extent;
}

export function IntervalBar({ value, interval, scale, forbidden }: IntervalProps): VNode {
  return (
    <div class="track interval" aria-hidden="true">
      {forbidden && <i class="forbidden" style={covering(forbidden, scale)} />}
      {forbidden && <i class="limit" style={{ left: `${placeOf(forbidden[0], scale)}%` }} />}
      <i class="whisker" style={covering(interval, scale)} />
      <i class="dot" style={{ left: `${placeOf(value, scale)}%` }} />
    </div>
  );
}

/** `leastSpan` keeps noise from filling the height. */
export function Sparkline({ values, leastSpan = 0 }: { values: Series; leastSpan?: number }): VNode {
  const known = values.filter((value) => value !== null);
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const room = Math.max(0, leastSpan - (most - least)) / 2;
  const floor = least >= 0 ? Math.max(0, least - room) : least - room;
  const scale = [floor, Math.max(most, floor + leastSpan)] as const;
  const steps = values.map((value, at) => {
    if (value === null) return "";
    const point = `${placeOf(at, [0, values.length - 1]).toFixed(1)} ${(100 - placeOf(value, scale)).toFixed(1)}`;
    return typeof values[at - 1] === "number" ? `L${point}` : `M${point}h0`;
  });
  return (
    <svg class="sparkline" viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
      <path d={steps.join("")} />
    </svg>
  );
}
