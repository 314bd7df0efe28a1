// Where incidents lie along a chart.
import type { Bucket, Bucketed } from "../../../connectors/dashboard/bodies.js";
import type { Alert } from "../../../src/alerts/alert.js";
import { type Extent, wholeOf } from "./axis.js";

/** An unbroken run of buckets with an incident of one kind open. */
export interface Stretch {
  readonly label: string;
  readonly extent: Extent;
  /** Kinds that are open at the same time get different lanes. */
  readonly lane: number;
}

export function isDuring({ startMs, endMs, first, last }: Bucket, alert: Alert): boolean {
  const { since, resolvedAt, state } = alert;
  if (startMs === null || endMs === null) {
    const began = alert.sinceWindow ?? 0;
    // Without times, where an incident ended is unknown.
    return since === null && last >= began && (state !== "resolved" || first <= began);
  }
  if (since === null) return false;
  const [fromMs, toMs] = [Date.parse(since), resolvedAt === null ? Infinity : Date.parse(resolvedAt)];
  return (endMs > fromMs || startMs >= fromMs) && (startMs < toMs || endMs <= toMs);
}

/** For each bucket, the kinds of incident that were open in it. */
export function openKinds({ buckets }: Bucketed, alerts: readonly Alert[]): string[][] {
  const shown = alerts.filter(({ state, kind }) => state !== "pending" && kind !== "audit");
  const kinds = [...new Set(shown.map(({ kind }) => kind))].sort();
  return buckets.map((bucket) =>
    kinds.filter((kind) => shown.some((alert) => alert.kind === kind && isDuring(bucket, alert))),
  );
}

export function stretchesOf(open: readonly (readonly string[])[], extents: readonly Extent[]): Stretch[] {
  const lanes: string[][] = [];
  return [...new Set(open.flat())].flatMap((label) => {
    const has = (at: number): boolean => open[at]?.includes(label) ?? false;
    const meets = (other: string): boolean => open.some((kinds, at) => has(at) && kinds.includes(other));
    const free = lanes.findIndex((kinds) => !kinds.some(meets));
    const lane = free < 0 ? lanes.push([]) - 1 : free;
    lanes[lane].push(label);
    return [...open.keys()]
      .filter((first) => has(first) && !has(first - 1))
      .map((first) => {
        let end = first;
        while (has(end)) end++;
        return { label, lane, extent: wholeOf(extents.slice(first, end)) };
      });
  });
}
