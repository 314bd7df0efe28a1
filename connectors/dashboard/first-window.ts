import type { Alert } from "../../src/alerts/alert.js";

/** When events have no time, only an alert's sentence says where it began. */
export function firstWindowOf({ summary }: Alert): number {
  return Number(/^Since window (\d+),/.exec(summary)?.[1] ?? 0);
}
