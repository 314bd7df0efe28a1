// A replica's copy of the group's state. Only the state topic writes to it, so it never holds what Kafka does not.
import type { ReferenceProfile } from "../../src/profile/reference-profile.js";
import { decode, encode } from "./codec.js";
import { type Database, openDatabase } from "./database.js";
import { STATE_MIGRATIONS } from "./migrations.js";
import { KeyedRows } from "./row-changes.js";
import { Statements } from "./statements.js";

export class Standby {
  readonly rows: KeyedRows;
  private readonly database: Database;
  private readonly sql: Statements;

  constructor(path: string) {
    this.database = openDatabase(path, STATE_MIGRATIONS);
    // A power cut may then lose the last transactions, which are read from Kafka again.
    this.database.pragma("synchronous = NORMAL");
    this.database.exec(`
      CREATE TABLE IF NOT EXISTS local_bookmark (only INTEGER PRIMARY KEY CHECK (only = 1), state BLOB NOT NULL) STRICT;
      CREATE TABLE IF NOT EXISTS local_parts (key TEXT PRIMARY KEY, parts INTEGER NOT NULL) STRICT;
    `);
    this.sql = new Statements(this.database);
    this.rows = new KeyedRows(this.database);
  }

  get isEmpty(): boolean {
    return this.sql.get("SELECT 1 FROM progress") === undefined;
  }

  atomically(change: () => void): void {
    this.database.transaction(change)();
  }

  bookmark<Value>(): Value | undefined {
    const row = this.sql.get<{ state: Buffer }>("SELECT state FROM local_bookmark");
    return row && decode<Value>(row.state);
  }

  saveBookmark(value: unknown): void {
    this.sql.run("INSERT OR REPLACE INTO local_bookmark VALUES (1, ?)", encode(value));
  }

  /** The keys whose values took several records, with how many. */
  splitKeys(): Map<string, number> {
    const rows = this.sql.all<{ key: string; parts: number }>("SELECT key, parts FROM local_parts");
    return new Map(rows.map(({ key, parts }) => [key, parts]));
  }

  noteParts(key: string, parts: number): void {
    if (parts > 1) this.sql.run("INSERT OR REPLACE INTO local_parts VALUES (?, ?)", key, parts);
    else this.sql.run("DELETE FROM local_parts WHERE key = ?", key);
  }

  profile(model: string): ReferenceProfile | undefined {
    const row = this.sql.get<{ profile: Buffer }>("SELECT profile FROM profiles WHERE model = ?", model);
    return row && decode(row.profile);
  }

  clear(): void {
    this.rows.clear();
    this.sql.run("DELETE FROM local_parts");
  }

  /** Saves the copy under a new name beside it, and gives that path. */
  keepSpare(): string {
    const path = `${this.database.name}.${Date.now()}.spare`;
    this.sql.run("VACUUM INTO ?", path);
    return path;
  }

  async copyTo(path: string): Promise<void> {
    await this.database.backup(path, { progress: () => 1024 });
  }

  close(): void {
    this.database.close();
  }
}
