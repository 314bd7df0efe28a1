import { once } from "node:events";
import { watchReadings } from "../../connectors/files/progress.js";
import type { Logger } from "../../src/logger.js";

/** Users' names and categories must not be able to move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]|[\u202a-\u202e\u2066-\u2069]/gu, "\uFFFD");
}

export async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

/** Warnings as plain sentences on standard error, for the commands that a person watches. */
export const plainLogger: Logger = {
  debug: () => {},
  info: () => {},
  warn: (_fields, message) => tell(`Warning: ${message}`),
  error: (_fields, message) => tell(`Error: ${message}`),
};

const CLEAR_LINE = "\r\x1b[K";
const BAR_WIDTH = 24;

/** On a line of its own, in the place of any progress bar. */
function tell(sentence: string): void {
  console.error((process.stderr.isTTY ? CLEAR_LINE : "") + printable(sentence));
}

/** Runs `work` with a progress bar on standard error, when that is a terminal. Files that it reads show there too. */
export async function withProgress<Result>(
  work: (show: (step: string, fraction: number) => void) => Promise<Result>,
): Promise<Result> {
  if (!process.stderr.isTTY) return work(() => {});
  let drawn = "";
  const draw = (line: string): void => {
    // A line that wraps could not be cleared.
    if (line !== drawn) process.stderr.write(CLEAR_LINE + printable(line).slice(0, (process.stderr.columns || 80) - 1));
    drawn = line;
  };
  const show = (step: string, fraction: number): void => {
    const filled = Math.round(BAR_WIDTH * Math.min(1, fraction));
    draw(`${"█".repeat(filled)}${"░".repeat(BAR_WIDTH - filled)} ${step}`);
  };
  const stopWatching = watchReadings(({ name, fraction, bytes }) =>
    fraction === null ? draw(`${name}: ${(bytes / 1e6).toFixed(1)} MB read`) : show(name, fraction),
  );
  try {
    return await work(show);
  } finally {
    stopWatching();
    draw("");
  }
}

const PROGRESS_LINE_MS = 10_000;

/** Progress for a log, where a bar cannot be redrawn: a line on standard error now and then. */
export function progressLines(): (step: string, fraction: number) => void {
  let toldMs = Date.now();
  return (step, fraction) => {
    if (Date.now() - toldMs < PROGRESS_LINE_MS) return;
    toldMs = Date.now();
    tell(`${Math.round(100 * fraction)}% ${step}`);
  };
}

/** Aborts at the first SIGINT or SIGTERM. A second one ends the process at once. */
export function untilInterrupted(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"] as const) process.once(name, () => controller.abort());
  return controller.signal;
}
