import type { Alert } from "../../src/alerts/alert.js";
import type { Notification } from "../notify/notifier.js";
import type { Retention } from "./retention.js";
import type { Statements } from "./statements.js";

export interface NotificationRow {
  readonly notification: string;
}

export const notificationIn = (row: NotificationRow): Notification => JSON.parse(row.notification) as Notification;

/**
 * The outbox: the changes that people are told of, saved with the offsets that led to them. Places have no gaps,
 * so a gap after a cursor is the number lost to retention. Each firing alert's last change is also kept apart.
 */
export class ChangeLog {
  newest: number;
  /** The one connection sees its own unsaved rows. Those past this place could yet be undone by a crash. */
  committed: number;

  constructor(
    private readonly sql: Statements,
    private readonly retention: Retention,
  ) {
    this.newest = sql.get<{ place: number | null }>("SELECT max(place) AS place FROM alert_changes")?.place ?? 0;
    this.committed = this.newest;
  }

  append(alert: Alert, change: Notification["change"], nowMs: number): void {
    const place = ++this.newest;
    const [id, at] = [`${alert.id}-${place}`, new Date(nowMs).toISOString()];
    const earlier = this.sql.get<NotificationRow>(
      "DELETE FROM firing_alerts WHERE alert_id = ? RETURNING notification",
      alert.id,
    );
    const raisedAt = earlier ? notificationIn(earlier).raisedAt : at;
    const json = JSON.stringify({ format: 1, id, change, at, raisedAt, alert } satisfies Notification);
    this.sql.run("INSERT INTO alert_changes VALUES (?, ?)", place, json);
    if (change !== "resolved") this.sql.run("INSERT INTO firing_alerts VALUES (?, ?, ?, ?)", alert.id, place, id, json);
    this.sql.run("DELETE FROM alert_changes WHERE place <= ?", place - this.retention.alerts);
  }

  noteCommit(): void {
    this.committed = this.newest;
  }

  /** The first committed change after `place`. */
  after(place: number): { place: number; notification: Notification } | undefined {
    const row = this.sql.get<NotificationRow & { place: number }>(
      "SELECT place, notification FROM alert_changes WHERE place > ? AND place <= ? ORDER BY place LIMIT 1",
      place,
      this.committed,
    );
    return row && { place: row.place, notification: notificationIn(row) };
  }

  countAfter(place: number): number {
    const query = "SELECT count(*) AS count FROM alert_changes WHERE place > ? AND place <= ?";
    return this.sql.get<{ count: number }>(query, place, this.committed)?.count ?? 0;
  }
}
