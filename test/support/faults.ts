// Faults of the machine, dealt to one agent that a test has started.
import { execFileSync } from "node:child_process";
import { closeSync, openSync, writeSync } from "node:fs";
import Sqlite from "better-sqlite3";

/** Runs `meanwhile` while the process can write no file beyond its first kilobyte. */
export async function withFullDisk(pid, meanwhile) {
  const limit = (bytes) => execFileSync("prlimit", ["--pid", String(pid), `--fsize=${bytes}:`]);
  limit(1000);
  await meanwhile();
  limit("unlimited");
}

/** Overwrites, in place, a page that is not read until a message is rejected or the rejections are asked for. */
export function damageDeadLetters(path) {
  const database = new Sqlite(path);
  // Otherwise a young copy's log still has the page whole. The other databases always have a transaction open.
  if (path.endsWith("replica.db")) database.pragma("wal_checkpoint(TRUNCATE)");
  const page = database.prepare("SELECT rootpage FROM sqlite_schema WHERE name = 'dead_letters'").pluck().get();
  const size = database.pragma("page_size", { simple: true });
  database.close();
  const file = openSync(path, "r+");
  writeSync(file, Buffer.alloc(size, 0xff), 0, size, (page - 1) * size);
  closeSync(file);
}

/** The environment in which each SIGUSR2 sets a process's wall clock off by the next of `offsetsMs`. */
export const steppingClock = (...offsetsMs) => ({
  ...process.env,
  NODE_OPTIONS: `--import ${new URL("stepping-clock.js", import.meta.url)}`,
  CLOCK_OFFSETS_MS: offsetsMs.join(),
});
