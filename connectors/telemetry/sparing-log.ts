import { messageOf } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";

const QUIET_MS = 10 * 60 * 1000;
const MOST_KINDS = 16;

/** Logs each kind of telemetry fault at most once in ten minutes, since a dead collector fails every export. */
export function sparingLog(logger: Logger, now = (): number => performance.now()): (...causes: unknown[]) => void {
  const kinds = new Map<string, { loggedAtMs: number; repeats: number }>();
  return (...causes) => {
    const cause = causes.map(messageOf).join(": ");
    // Ports, counts and durations differ between reports of one fault.
    const pattern = cause.replace(/\d+/g, "");
    const kind = kinds.has(pattern) || kinds.size < MOST_KINDS ? pattern : "other";
    const last = kinds.get(kind);
    if (last && now() - last.loggedAtMs < QUIET_MS) {
      last.repeats++;
      return;
    }
    logger.warn({ cause, repeats: last?.repeats ?? 0 }, "Some telemetry was not exported. Monitoring goes on.");
    kinds.set(kind, { loggedAtMs: now(), repeats: 0 });
  };
}
