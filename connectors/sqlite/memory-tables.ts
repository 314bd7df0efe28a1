import type { Database } from "./database.js";

/** The tables that hold nothing but rows, or parts of rows. */
const ROW_TABLES = [
  "waiting_halves",
  "prediction_blocks",
  "prediction_ids",
  "labelled_models",
  "waiting_labels",
  "joined_labels",
  "ledgers",
];

/**
 * Empties those tables, and hides each behind a temporary one of the same name, which SQLite looks at first.
 * `temp_store` must be MEMORY.
 */
export function keepRowsInMemory(database: Database): void {
  const definitions = database
    .prepare<[string], string>(
      "SELECT sql FROM main.sqlite_schema WHERE tbl_name = ? AND sql NOT NULL ORDER BY type DESC",
    )
    .pluck();
  for (const table of ROW_TABLES) {
    database.exec(`DELETE FROM main.${table}`);
    // AUTOINCREMENT would bring a second sqlite_sequence, which would hide the first.
    for (const sql of definitions.all(table))
      database.exec(sql.replace(/^CREATE (TABLE|INDEX) /, "$&temp.").replace(" AUTOINCREMENT", ""));
  }
}
