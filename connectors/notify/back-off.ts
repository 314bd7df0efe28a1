import { Busy } from "./notifier.js";

const FIRST_MS = 500;
const LONGEST_MS = 60_000;
/** A mistaken Retry-After must not keep alerts back for days. */
const LONGEST_ASKED_MS = 3_600_000;

/** The wait after this many failures in a row. It is spread a little, so that agents do not all return at once. */
export function backOffMs(failures: number, error: unknown): number {
  const ownMs = Math.min(LONGEST_MS, FIRST_MS * 2 ** (failures - 1)) * (1 - Math.random() / 5);
  return Math.max(ownMs, error instanceof Busy ? Math.min(error.retryAfterMs, LONGEST_ASKED_MS) : 0);
}
