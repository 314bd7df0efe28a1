import Sqlite from "better-sqlite3";
import { InputError, messageOf } from "../../src/errors.js";
import type { DeadLetter } from "./state-store.js";

/** The kept dead letters, oldest first. It takes no write lock and upgrades nothing, so an agent may be running. */
export function readDeadLetters(path: string): DeadLetter[] {
  let database: Sqlite.Database | undefined;
  try {
    database = new Sqlite(path, { readonly: true, fileMustExist: true });
    const rows = database.prepare<[], Omit<DeadLetter, "rejectedAt"> & { at_ms: number }>(
      "SELECT at_ms, partition, position, reason, detail, payload FROM dead_letters ORDER BY place",
    );
    return rows.all().map(({ at_ms, ...letter }) => ({ rejectedAt: new Date(at_ms).toISOString(), ...letter }));
  } catch (error) {
    throw new InputError(
      `${path} cannot be read (${messageOf(error)}). Check --state and its permissions, or ask a running agent with --url.`,
    );
  } finally {
    database?.close();
  }
}
