// Where buckets and version changes lie along a chart. Buckets differ in length.
import type { Bucket, Bucketed } from "../../../connectors/dashboard/bodies.js";
import { clock, count, plural, span, versionName } from "../format.js";

export type Extent = readonly [from: number, to: number];
export interface Mark {
  readonly x: number;
  readonly label: string;
}

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const TIME_STEPS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((n) => [n * SECOND, n * MINUTE]),
  ...[1, 2, 3, 6, 12].map((n) => n * HOUR),
  ...[1, 2, 4, 7, 14, 30, 91, 182, 365].map((n) => n * DAY),
].sort((a, b) => a - b);
/** Versions that take turns are marked once. One that has been away this many buckets has come back. */
const ABSENCE = 5;

/** Windows by count leave slivers of time between them, or take no time at all. Only a real pause stays open. */
export function extentsOf({ axis, buckets }: Bucketed): Extent[] {
  if (axis === "window") return buckets.map(({ first, last }) => [first - 0.5, last + 0.5]);
  const starts = buckets.map(({ startMs }) => startMs ?? 0);
  const steps = starts.slice(1).map((start, at) => start - starts[at]);
  const usualStep = steps.toSorted((a, b) => a - b)[Math.floor((steps.length - 1) / 2)] ?? SECOND;
  return buckets.map(({ endMs }, at) => {
    const length = (endMs ?? 0) - starts[at];
    // Against its neighbours' steps, since older buckets may be far longer than newer ones.
    const around = Math.max(usualStep, Math.min(steps[at - 1] ?? 0, steps[at + 1] ?? Infinity));
    const adjoins = at < steps.length && steps[at] - length < (length === 0 ? 2 : 0.9) * around;
    return [starts[at], adjoins ? starts[at + 1] : starts[at] + (length || usualStep)];
  });
}

export function wholeOf(extents: readonly Extent[]): Extent {
  return [extents.at(0)?.[0] ?? 0, Math.max(...extents.map(([, to]) => to), extents.length === 0 ? 1 : -Infinity)];
}

export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

export function ticksOf(axis: Bucketed["axis"], [from, to]: Extent, most: number): Mark[] {
  const least = (to - from) / Math.max(1, most);
  const step =
    axis === "window"
      ? Math.max(1, roundStep(least))
      : (TIME_STEPS.find((ms) => ms >= least) ?? Math.ceil(least / (365 * DAY)) * 365 * DAY);
  const zone = axis === "time" ? new Date(to).getTimezoneOffset() * MINUTE : 0;
  const ticks: Mark[] = [];
  for (let x = Math.ceil((from - zone) / step) * step + zone; x <= to; x += step) {
    const isMidnight = (x - zone) % DAY === 0;
    const part = step > 30 * DAY ? "date" : isMidnight ? "day" : step < MINUTE ? "second" : "minute";
    // An hour on, a midnight is in its own day on either side of a change of summer time.
    ticks.push({ x, label: axis === "window" ? `#${count(x + 0)}` : clock(isMidnight ? x + HOUR : x, part) });
  }
  return ticks;
}

export function bucketText({ startMs, endMs, first, last, windows }: Bucket): string {
  if (startMs === null || endMs === null) return first === last ? `Window ${first}` : `Windows ${first} to ${last}`;
  return `${span(startMs, endMs)}${windows > 1 ? ` · ${plural(windows, "window")}` : ""}`;
}

/** Where a version began to serve, and where the reference was replaced. */
export function changesOf({ buckets }: Bucketed, extents: readonly Extent[]): Mark[] {
  return buckets.flatMap(({ versions, reference }, at) => {
    if (at === 0) return [];
    const lately = buckets.slice(Math.max(0, at - ABSENCE), at).flatMap((bucket) => bucket.versions);
    const labels = versions.filter((version) => !lately.includes(version)).map(versionName);
    if (reference !== buckets[at - 1].reference) labels.push("new reference");
    return labels.length === 0 ? [] : [{ x: extents[at][0], label: labels.join(", ") }];
  });
}
