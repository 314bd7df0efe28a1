import { once } from "node:events";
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
  warn: (_fields, message) => console.error(printable(`Warning: ${message}`)),
  error: (_fields, message) => console.error(printable(`Error: ${message}`)),
};

const BAR_WIDTH = 24;

/** Runs `work` with a progress bar on standard error, when that is a terminal. */
export async function withProgress<Result>(
  work: (show: (step: string, fraction: number) => void) => Promise<Result>,
): Promise<Result> {
  if (!process.stderr.isTTY) return work(() => {});
  const draw = (line: string): void => void process.stderr.write(`\r\x1b[K${line}`);
  try {
    return await work((step, fraction) => {
      const filled = Math.round(BAR_WIDTH * Math.min(1, fraction));
      draw(`${"█".repeat(filled)}${"░".repeat(BAR_WIDTH - filled)} ${printable(step)}`);
    });
  } finally {
    draw("");
  }
}

/** Aborts at the first SIGINT or SIGTERM. A second one ends the process at once. */
export function untilInterrupted(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"] as const) process.once(name, () => controller.abort());
  return controller.signal;
}
