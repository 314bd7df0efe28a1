// A copy of a state folder that an agent may be writing to. It only reads, so the agent never waits for it.
import { existsSync } from "node:fs";
import { cp, mkdir, readdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { InputError, messageOf } from "../../src/errors.js";

/** The inbox goes first. An event leaves it only once the state has it, so each is then in one copy or both. */
const DATABASES = ["inbox.db", "state.db", "replica.db"];
const MODELS = "models";
/** In one step, or each commit of the agent's would start the copy again. */
const ALL_PAGES = 2 ** 31 - 1;

/** Returns the names of what was copied into `to`, which must be new or empty. After a failure it is left empty. */
export async function backUp(from: string, to: string): Promise<string[]> {
  const databases = DATABASES.filter((name) => existsSync(join(from, name)));
  if (databases.every((name) => name === "inbox.db"))
    throw new InputError(`${from} holds no agent's state. Give --state the folder that has state.db in it.`);
  const partial = join(to, "partial");
  try {
    await mkdir(to, { recursive: true, mode: 0o700 });
    if ((await readdir(to)).some((name) => name !== "lost+found"))
      throw new InputError(`${to} is not empty, and a backup overwrites nothing. Name a new folder.`);
    await mkdir(partial);
    try {
      for (const name of databases) await copyDatabase(join(from, name), join(partial, name));
      await copyModels(join(from, MODELS), join(partial, MODELS));
      const copied = (await readdir(partial)).sort();
      for (const name of copied) await rename(join(partial, name), join(to, name));
      return copied;
    } finally {
      await rm(partial, { recursive: true, force: true });
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`No backup was made: ${messageOf(error)}. Check both folders' permissions and free space.`);
  }
}

async function copyDatabase(from: string, to: string): Promise<void> {
  const source = new Sqlite(from, { readonly: true, fileMustExist: true });
  try {
    // A backup of a locked database would wait for ever, where a read gives up.
    source.pragma("user_version");
    await source.backup(to, { progress: () => ALL_PAGES });
  } finally {
    source.close();
  }
  const copy = new Sqlite(to);
  try {
    if (copy.pragma("quick_check(1)", { simple: true }) !== "ok")
      throw new InputError(`${from} is damaged, so no backup was made. Keep the earlier ones.`);
  } finally {
    copy.close();
  }
}

/** Each copy of a model appears whole and never changes, but may be evicted meanwhile. */
async function copyModels(from: string, to: string): Promise<void> {
  const names = existsSync(from) ? await readdir(from) : [];
  for (const name of names.filter((one) => !one.startsWith("partial-"))) {
    await cp(join(from, name), join(to, name), { recursive: true, preserveTimestamps: true }).catch(
      (error: NodeJS.ErrnoException) => {
        if (error.code !== "ENOENT") throw error;
        return rm(join(to, name), { recursive: true, force: true });
      },
    );
  }
}
