// Trying things again without hammering anyone or filling the log.
import { setTimeout } from "node:timers/promises";
import { messageOf } from "../../../src/errors.js";
import type { Logger } from "../../../src/logger.js";

const QUIET_MS = 10 * 60_000;
const MOST_KEYS = 10_000;

/** When each thing that has failed is next due. The wait doubles with each failure. */
export class Retries {
  private readonly failing = new Map<string, { failures: number; sinceMs: number; dueMs: number }>();

  constructor(
    private readonly firstMs: () => number,
    private readonly longestMs: number,
  ) {}

  isDue(key: string): boolean {
    return performance.now() >= (this.failing.get(key)?.dueMs ?? 0);
  }

  /** Returns how long it has been failing. */
  fail(key: string): number {
    const nowMs = performance.now();
    const { failures = 0, sinceMs = nowMs } = this.failing.get(key) ?? {};
    if (this.failing.size >= MOST_KEYS) this.failing.clear();
    const waitMs = Math.min(this.longestMs, this.firstMs() * 2 ** failures);
    this.failing.set(key, { failures: failures + 1, sinceMs, dueMs: nowMs + waitMs });
    return nowMs - sinceMs;
  }

  forget(key: string): void {
    this.failing.delete(key);
  }
}

/** Logs a lasting fault once in ten minutes. */
export class FaultLog {
  private readonly faults = new Map<string, { loggedMs: number; repeats: number }>();

  constructor(private readonly logger: Logger) {}

  /** `subject` tells one fault from another that has the same message. */
  warn(subject: Record<string, unknown>, message: string, error?: unknown): void {
    const key = JSON.stringify([subject, message]);
    const last = this.faults.get(key);
    if (last && performance.now() - last.loggedMs < QUIET_MS) return void last.repeats++;
    if (this.faults.size >= MOST_KEYS) this.faults.clear();
    this.faults.set(key, { loggedMs: performance.now(), repeats: 0 });
    const cause = error === undefined ? undefined : messageOf(error);
    this.logger.warn({ ...subject, cause, repeats: last?.repeats }, message);
  }
}

/** Runs `step` again and again until the signal aborts. `waitMs` is read as it waits, so a reload shortens a wait. */
export async function repeat(step: () => Promise<void>, waitMs: () => number, signal: AbortSignal): Promise<void> {
  try {
    for (;;) {
      await step();
      const startMs = performance.now();
      do await setTimeout(Math.min(waitMs(), 1000), undefined, { signal });
      while (performance.now() - startMs < waitMs() - 1);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}
