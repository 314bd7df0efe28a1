// Which windows belong to an incident, and which surround it.
import type { Alert } from "../../src/alerts/alert.js";
import type { Rules } from "../../src/settings/rules.js";
import type { WindowHead } from "./digest.js";
import type { History } from "./history.js";
import { ALL_TIME, type Range } from "./selection.js";

/** The least number of windows shown on either side. */
const LEAST_CONTEXT = 12;

function periodOf({ since, resolvedAt }: Alert): Range {
  return {
    fromMs: since === null ? -Infinity : Date.parse(since),
    toMs: resolvedAt === null ? Infinity : Date.parse(resolvedAt),
  };
}

export function surroundingsOf(history: History, alert: Alert): Range {
  const { fromMs, toMs } = periodOf(alert);
  const length = history.sequences({ fromMs, toMs }).length;
  const earlier = history.sequences({ ...ALL_TIME, toMs: fromMs }).at(-Math.max(LEAST_CONTEXT, length));
  const later = history.sequences({ ...ALL_TIME, fromMs: toMs }).at(LEAST_CONTEXT);
  return {
    fromMs: (earlier === undefined ? null : history.head(earlier)?.startMs) ?? -Infinity,
    toMs: (later === undefined ? null : history.head(later)?.startMs) ?? Infinity,
  };
}

/** Earlier windows are of any version, so that a new one is compared with the one it replaced. */
export function splitAround(
  heads: readonly WindowHead[],
  alert: Alert,
  rules: Rules,
): Record<"before" | "during", WindowHead[]> {
  const { fromMs, toMs } = periodOf(alert);
  // Without times, where an incident ended is unknown, so only its first windows are taken.
  const first = alert.sinceWindow ?? 0;
  const pastLast = alert.state === "resolved" ? first + rules.forWindows : Infinity;
  const isBefore = ({ startMs, endMs, sequence }: WindowHead): boolean =>
    startMs === null || endMs === null ? sequence < first : startMs < fromMs && endMs <= fromMs;
  const isAfter = ({ startMs, endMs, sequence }: WindowHead): boolean =>
    startMs === null || endMs === null ? sequence >= pastLast : startMs >= toMs && endMs > toMs;
  return {
    before: heads.filter(isBefore),
    during: heads.filter((head) => !isBefore(head) && !isAfter(head) && head.version === alert.version),
  };
}
