// Every table of a database as keyed rows, so that the state can be copied through Kafka whatever its schema.
import { InputError } from "../../src/errors.js";
import type { Database } from "./database.js";
import { Statements } from "./statements.js";

export type Row = Readonly<Record<string, unknown>>;

export interface RowChange {
  /** JSON: the table's name, then the values that identify the row. */
  readonly key: string;
  /** Null when it was deleted. */
  readonly row: Row | null;
}

/** Tables whose names begin so describe one copy, and are not copied. */
const LOCAL_TABLE_PREFIX = "local_";

/** The last ids that AUTOINCREMENT gave out, which the rows alone do not tell once the newest are deleted. */
const SEQUENCES_KEY = "sequences";

interface Table {
  /** The rowid where there is one, since some lists are kept in its order. */
  readonly identity: readonly string[];
  readonly columns: readonly string[];
}

const quoted = (name: string): string => `"${name}"`;

export class KeyedRows {
  private readonly sql: Statements;
  private readonly tables = new Map<string, Table>();

  constructor(private readonly database: Database) {
    this.sql = new Statements(database);
    const listed = this.sql.all<{ name: string; wr: number }>(
      "SELECT name, wr FROM pragma_table_list WHERE schema = 'main' AND type = 'table' AND name NOT LIKE 'sqlite%'",
    );
    for (const { name, wr } of listed.filter((table) => !table.name.startsWith(LOCAL_TABLE_PREFIX))) {
      const columns = this.sql.all<{ name: string; pk: number }>("SELECT name, pk FROM pragma_table_info(?)", name);
      const identity = wr ? columns.filter(({ pk }) => pk > 0).map((column) => column.name) : ["rowid"];
      this.tables.set(name, { identity, columns: columns.map((column) => column.name) });
    }
  }

  /** From now on {@link takeChanges} gives the rows that were written. With `all`, it starts with every row. */
  watch(all: boolean): void {
    // Without this, a row that REPLACE pushes out fires no trigger.
    this.database.pragma("recursive_triggers = ON");
    this.database.exec("CREATE TEMP TABLE changed_rows (key TEXT PRIMARY KEY) WITHOUT ROWID");
    for (const [name, { identity }] of this.tables) {
      const keyOf = (row: string): string => `json_array('${name}', ${identity.map((id) => `${row}.${id}`).join()})`;
      // Not OR IGNORE, which the outer statement's own conflict clause would override.
      const note = (row: string): string => `INSERT INTO changed_rows VALUES (${keyOf(row)}) ON CONFLICT DO NOTHING;`;
      const bodies = { INSERT: note("new"), UPDATE: note("old") + note("new"), DELETE: note("old") };
      for (const [event, body] of Object.entries(bodies))
        this.database.exec(`CREATE TEMP TRIGGER "${name}_${event}" AFTER ${event} ON main."${name}" BEGIN ${body} END`);
      if (all) this.database.exec(`INSERT INTO changed_rows SELECT ${keyOf(quoted(name))} FROM "${name}"`);
    }
  }

  takeChanges(): RowChange[] {
    const changes = this.sql.all<{ key: string }>("DELETE FROM changed_rows RETURNING key").map(({ key }) => {
      const { name, where, ids } = this.locate(key);
      return { key, row: this.sql.get<Row>(`SELECT * FROM "${name}" WHERE ${where}`, ...ids) ?? null };
    });
    const sequences = this.sql.all<{ name: string; seq: number }>("SELECT name, seq FROM sqlite_sequence");
    return [...changes, { key: SEQUENCES_KEY, row: Object.fromEntries(sequences.map(({ name, seq }) => [name, seq])) }];
  }

  apply({ key, row }: RowChange): void {
    if (key === SEQUENCES_KEY) {
      this.sql.run("DELETE FROM sqlite_sequence");
      for (const [name, seq] of Object.entries(row ?? {}))
        this.sql.run("INSERT INTO sqlite_sequence VALUES (?, CAST(? AS INTEGER))", name, seq);
      return;
    }
    const { name, table, where, ids } = this.locate(key);
    if (row === null) return void this.sql.run(`DELETE FROM "${name}" WHERE ${where}`, ...ids);
    // A row of an earlier schema lacks the later columns, which take their defaults.
    const columns = table.columns.filter((column) => column in row);
    const byRowid = table.identity[0] === "rowid";
    const names = [...(byRowid ? ["rowid"] : []), ...columns.map(quoted)];
    this.sql.run(
      `INSERT OR REPLACE INTO "${name}" (${names.join()}) VALUES (${names.map(() => "?").join()})`,
      ...(byRowid ? ids : []),
      ...columns.map((column) => row[column]),
    );
  }

  clear(): void {
    for (const name of this.tables.keys()) this.sql.run(`DELETE FROM "${name}"`);
  }

  private locate(key: string): { name: string; table: Table; where: string; ids: unknown[] } {
    const [name, ...ids] = JSON.parse(key) as [string, ...unknown[]];
    const table = this.tables.get(name);
    if (table === undefined)
      throw new InputError(`The state topic holds a table, "${name}", of a later Plumbline. Upgrade this replica.`);
    return { name, table, ids, where: table.identity.map((id) => `${id} = ?`).join(" AND ") };
  }
}
