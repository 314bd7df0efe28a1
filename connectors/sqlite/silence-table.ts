import type { Silence } from "../../src/alerts/silence.js";
import type { Statements } from "./statements.js";

/** The silences made through the API. */
export class SilenceTable {
  constructor(private readonly sql: Statements) {}

  list(): Silence[] {
    const rows = this.sql.all<{ silence: string }>("SELECT silence FROM silences ORDER BY rowid");
    return rows.map(({ silence }) => JSON.parse(silence) as Silence);
  }

  save(silence: Silence): void {
    this.sql.run("INSERT OR REPLACE INTO silences VALUES (?, ?)", silence.id, JSON.stringify(silence));
  }

  delete(id: string): void {
    this.sql.run("DELETE FROM silences WHERE id = ?", id);
  }
}
