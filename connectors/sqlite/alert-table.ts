import type { Alert } from "../../src/alerts/alert.js";
import type { AlertChange } from "../../src/alerts/alert-book.js";
import type { Notification } from "../notify/notifier.js";
import { notificationIn, type NotificationRow } from "./change-log.js";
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

  /** One model's open alerts and its latest `limit` resolved ones, oldest first. */
  ofModel(model: string, limit: number): Alert[] {
    const rows = this.sql.all<{ alert: string }>(
      `SELECT alert FROM alerts WHERE alert ->> '$.model' = @model AND (state != 'resolved' OR place IN (
         SELECT place FROM alerts WHERE alert ->> '$.model' = @model AND state = 'resolved' ORDER BY place DESC LIMIT @limit
       )) ORDER BY place`,
      { model, limit },
    );
    return rows.map(({ alert }) => JSON.parse(alert) as Alert);
  }

  find(id: string): Alert | undefined {
    const row = this.sql.get<{ alert: string }>("SELECT alert FROM alerts WHERE id = ?", id);
    return row && (JSON.parse(row.alert) as Alert);
  }

  /** The latest `limit` changes of one alert that the change log still holds, oldest first. */
  changes(id: string, limit: number): Notification[] {
    const query = `SELECT notification FROM alert_changes WHERE notification ->> '$.alert.id' = ? ORDER BY place DESC LIMIT ?`;
    return this.sql.all<NotificationRow>(query, id, limit).map(notificationIn).reverse();
  }

  /** The id of the audit behind an alert, which began when that audit was asked for. */
  auditOf(model: string, version: string, sinceMs: number): number | null {
    const query = "SELECT id FROM audits WHERE model = ? AND version = ? AND requested_ms = ? ORDER BY id DESC";
    return this.sql.get<{ id: number }>(query, model, version, sinceMs)?.id ?? null;
  }
}
