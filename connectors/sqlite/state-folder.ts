// The folder around the databases: who has it, what has been set aside in it, and whether it has room.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import Sqlite from "better-sqlite3";
import { InputError, messageOf } from "../../src/errors.js";
import { explain } from "./database.js";

const DAMAGED_PREFIX = "damaged-";
const PROBE_BYTES = 16 * 2 ** 20;

/** Makes the folder, and keeps other agents out until the returned function is called or the process ends. */
export function claimFolder(folder: string): () => void {
  try {
    // It holds sampled rows, so it is for its owner alone.
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new InputError(`Cannot make the state folder ${folder}: ${messageOf(error)}. Choose another with --state.`);
  }
  let lock: Sqlite.Database | undefined;
  try {
    // Node has no file lock of its own. This one stays empty, so it can be taken on a full disk.
    lock = new Sqlite(join(folder, "agent.lock"), { timeout: 1000 });
    lock.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
    return () => void lock?.close();
  } catch (error) {
    lock?.close();
    throw explain(error, folder);
  }
}

/** The log comes first, so that it never outlasts its database. */
const filesOf = (path: string): string[] => [`${path}-wal`, `${path}-shm`, path];

/** Moves a closed database into a new folder beside it, and returns that folder. */
export function setAside(path: string): string {
  const time = new Date().toISOString().replace(/[-:]|\.\d+/g, "");
  const aside = mkdtempSync(join(dirname(path), `${DAMAGED_PREFIX}${time}-`));
  for (const file of filesOf(path).filter(existsSync)) renameSync(file, join(aside, basename(file)));
  return aside;
}

export function removeDatabase(path: string): void {
  for (const file of filesOf(path)) rmSync(file, { force: true });
}

/** The folders that {@link setAside} has made and nobody has removed, oldest first. */
export function damagedIn(folder: string): string[] {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => name.startsWith(DAMAGED_PREFIX)).sort();
}

/** Only a write tells of quotas and limits too. */
export async function hasRoom(folder: string): Promise<boolean> {
  const probe = join(folder, "room.probe");
  try {
    await writeFile(probe, Buffer.alloc(PROBE_BYTES), { flush: true });
    return true;
  } catch {
    return false;
  } finally {
    await rm(probe, { force: true }).catch(() => {});
  }
}
