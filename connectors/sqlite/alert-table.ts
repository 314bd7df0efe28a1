import type { Alert } from "../../src/alerts/alert.js";
import type { AlertChange } from "../../src/alerts/alert-book.js";
import type { Retention } from "./retention.js";
import type { Statements } from "./statements.js";

/** Each alert as it stands. */
export class AlertTable {
  constructor(
    private readonly sql: Statements,
    private readonly retention: Retention,
  ) {}

  save(alert: Alert, change: AlertChange): void {
    if (change === "dismissed") return void this.sql.run("DELETE FROM alerts WHERE id = ?", alert.id);
    const json = JSON.stringify(alert);
    if (
      this.sql.run("UPDATE alerts SET state = ?, alert = ? WHERE id = ?", alert.state, json, alert.id).changes === 0
    ) {
      const place = this.sql.run(
        "INSERT INTO alerts VALUES (NULL, ?, ?, ?)",
        alert.id,
        alert.state,
        json,
      ).lastInsertRowid;
      this.sql.run("DELETE FROM alerts WHERE place <= ? AND state = 'resolved'", Number(place) - this.retention.alerts);
    }
  }

  /** Every open alert and the latest `limit` resolved ones, oldest first. */
  list(limit = -1): Alert[] {
    const rows = this.sql.all<{ alert: string }>(
      `SELECT alert FROM alerts WHERE state != 'resolved'
         OR place IN (SELECT place FROM alerts WHERE state = 'resolved' ORDER BY place DESC LIMIT ?) ORDER BY place`,
      limit,
    );
    return rows.map(({ alert }) => JSON.parse(alert) as Alert);
  }
}
