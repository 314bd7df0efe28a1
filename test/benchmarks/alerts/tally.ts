// Small sums over runs.

export const share = <T>(items: T[], test: (item: T) => boolean) => items.filter(test).length / items.length;

export const anyFlag = (flagged: string[]) => flagged.length > 0;

/** Each distinct key with its items, in the order first seen. */
export function groupsOf<T>(items: T[], keyOf: (item: T) => string): [string, T[]][] {
  return [...new Set(items.map(keyOf))].map((key) => [key, items.filter((item) => keyOf(item) === key)]);
}

/** 1 for an event in the onset's own window, and Infinity when there is none from the onset on. */
export const delayOf = (eventWindows: number[], onset: number) =>
  Math.min(...eventWindows.filter((window) => window >= onset)) - onset + 1;

export const windowsFlagging = (flags: string[][], feature: string) =>
  flags.flatMap((flagged, window) => (flagged.includes(feature) ? [window] : []));

/** A run that never detects counts as one window past the horizon. */
export const meanDelay = (delays: number[], horizon: number) =>
  delays.reduce((total, delay) => total + Math.min(delay, horizon + 1), 0) / delays.length;

export const describeDelays = (delays: number[], horizon: number) =>
  `${meanDelay(delays, horizon).toFixed(1)} (${delays.filter(Number.isFinite).length}/${delays.length})`;
