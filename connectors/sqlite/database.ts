import Sqlite from "better-sqlite3";
import { InputError, messageOf } from "../../src/errors.js";
import { storageFaultOf } from "./storage-fault.js";

export type Database = Sqlite.Database;
export type Statement<Parameters extends unknown[], Row = unknown> = Sqlite.Statement<Parameters, Row>;

/** The path of a database that lives in a temporary file and is gone once closed. */
export const TEMPORARY = "";

/** "Plum", so that another program's database is never taken for ours. */
const APPLICATION_ID = 0x506c756d;
/** What the write-ahead log shrinks to after a large transaction, or a long backup. */
const KEPT_LOG_BYTES = 64 * 2 ** 20;

/** The library keeps 16 MB of pages for each database, which the system's file cache holds anyway. */
const CACHE_KIB = 2048;

/** Opens a database and brings its schema up to date. `migrations[n]` leads from version n to n + 1. */
export function openDatabase(path: string, migrations: readonly string[]): Database {
  let database: Database | undefined;
  try {
    database = new Sqlite(path, { timeout: 1000 });
    migrate(database, path, migrations);
    return database;
  } catch (error) {
    database?.close();
    throw error instanceof InputError ? error : explain(error, path);
  }
}

function migrate(database: Database, path: string, migrations: readonly string[]): void {
  const version = database.pragma("user_version", { simple: true }) as number;
  const isEmpty = database.prepare("SELECT 1 FROM sqlite_schema").get() === undefined;
  if (!isEmpty && database.pragma("application_id", { simple: true }) !== APPLICATION_ID) {
    throw new InputError(`${path} belongs to another program. Use another --state folder.`);
  }
  if (version > migrations.length) {
    throw new InputError(
      `${path} has schema version ${version}, and this Plumbline reads up to ${migrations.length}. Upgrade Plumbline.`,
    );
  }
  if (isEmpty) database.pragma("page_size = 16384");
  database.pragma("journal_mode = WAL");
  database.pragma(`journal_size_limit = ${KEPT_LOG_BYTES}`);
  database.pragma(`cache_size = -${CACHE_KIB}`);
  database.pragma(`synchronous = ${path === TEMPORARY ? "OFF" : "FULL"}`);
  const upgrade = database.transaction(() => {
    for (const migration of migrations.slice(version)) database.exec(migration);
    database.pragma(`application_id = ${APPLICATION_ID}`);
    database.pragma(`user_version = ${migrations.length}`);
  });
  upgrade.immediate();
}

/** An error in opening `path`, with its cause and the way out. */
export function explain(error: unknown, path: string): unknown {
  if (messageOf(error).includes("bindings file")) {
    return new InputError(
      'SQLite was not built when Plumbline was installed. Allow install scripts, then run "npm rebuild better-sqlite3".',
    );
  }
  if (!(error instanceof Sqlite.SqliteError)) return error;
  if (error.code.startsWith("SQLITE_BUSY")) {
    return new InputError(
      `${path} is in use by another agent. Stop that one, or give this one its own --state folder.`,
    );
  }
  return (
    storageFaultOf(error, path) ??
    new InputError(`${path} cannot be opened: ${error.message}. Check the folder's permissions and free space.`)
  );
}
