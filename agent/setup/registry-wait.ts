import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../src/errors.js";
import { type Logger, silentLogger } from "../../src/logger.js";
import { NotYet } from "../../src/pipeline/source.js";

const PATIENCE_MS = 15_000;
const RETRY_MS = 50;

/** Waits for the schemas that `ask` needs. The agent would wait out a registry's failure; here it is the answer. */
export async function withRegistry<Reader extends { close(): void }, Result>(
  open: (logger: Logger) => Reader,
  ask: (reader: Reader) => Promise<Result>,
): Promise<Result> {
  const failures: string[] = [];
  const reader = open({ ...silentLogger, warn: ({ error }) => void failures.push(String(error)) });
  try {
    for (const deadline = Date.now() + PATIENCE_MS; failures.length === 0 && Date.now() < deadline;) {
      try {
        return await ask(reader);
      } catch (error) {
        if (!(error instanceof NotYet)) throw error;
        await sleep(RETRY_MS);
      }
    }
    throw new InputError(
      `The schema registry cannot be read (${failures.at(0) ?? "no answer"}). Check input.registry's url and credentials.`,
    );
  } finally {
    reader.close();
  }
}
