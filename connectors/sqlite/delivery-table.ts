import type { Told } from "../notify/decide.js";
import type { Notification } from "../notify/notifier.js";
import { notificationIn, type NotificationRow } from "./change-log.js";
import type { Retention } from "./retention.js";
import type { Statements } from "./statements.js";

/** `failed` counts attempts; the others count notifications. */
export type DeliveryCounts = Readonly<Record<"sent" | "failed" | "refused" | "lost", number>>;

/** Why a destination was, or was not, told of a change. */
export interface DeliveryRecord {
  readonly format: 1;
  readonly at: string;
  readonly destination: string;
  readonly outcome: "sent" | "refused" | "lost" | "silenced" | "filtered" | "unneeded";
  readonly reason: string;
  /** These three are null for changes that were lost. */
  readonly id: string | null;
  readonly alert: string | null;
  readonly change: Notification["change"] | null;
}

/** Each destination's cursor in the change log, what it has been told, and a record of each decision. */
export class DeliveryTable {
  constructor(
    private readonly sql: Statements,
    private readonly retention: Retention,
  ) {}

  names(): string[] {
    return this.sql.all<{ name: string }>("SELECT name FROM destinations").map(({ name }) => name);
  }

  /** One that is known already keeps its cursor. */
  add(name: string, cursor: number): void {
    this.sql.run("INSERT OR IGNORE INTO destinations (name, cursor) VALUES (?, ?)", name, cursor);
  }

  remove(name: string): void {
    this.sql.run("DELETE FROM told WHERE destination = ?", name);
    this.sql.run("DELETE FROM destinations WHERE name = ?", name);
  }

  cursor(name: string): number {
    return this.sql.get<{ cursor: number }>("SELECT cursor FROM destinations WHERE name = ?", name)?.cursor ?? 0;
  }

  moveCursor(name: string, place: number): void {
    this.sql.run("UPDATE destinations SET cursor = ? WHERE name = ?", place, name);
  }

  counts(name: string): DeliveryCounts {
    const row = this.sql.get<DeliveryCounts>(
      "SELECT sent, failed, refused, lost FROM destinations WHERE name = ?",
      name,
    );
    return row ?? { sent: 0, failed: 0, refused: 0, lost: 0 };
  }

  count(name: string, what: keyof DeliveryCounts, more: number): void {
    this.sql.run(`UPDATE destinations SET ${what} = ${what} + ? WHERE name = ?`, more, name);
  }

  told(name: string, alertId: string): Told | undefined {
    const row = this.sql.get<NotificationRow & { confirmed: number }>(
      "SELECT notification, confirmed FROM told WHERE destination = ? AND alert_id = ?",
      name,
      alertId,
    );
    return row && { notification: notificationIn(row), confirmed: row.confirmed === 1 };
  }

  tell(name: string, { notification, confirmed }: Told, nowMs: number): void {
    this.sql.run(
      "INSERT OR REPLACE INTO told VALUES (?, ?, ?, ?, ?, ?)",
      name,
      notification.alert.id,
      notification.id,
      Number(confirmed),
      notification.change === "resolved" ? nowMs : null,
      JSON.stringify(notification),
    );
  }

  forgetResolved(name: string, beforeMs: number): void {
    this.sql.run("DELETE FROM told WHERE destination = ? AND resolved_ms < ?", name, beforeMs);
  }

  confirmed(name: string, resolvedSinceMs: number): Notification[] {
    return this.notifications(
      "SELECT notification FROM told WHERE destination = ? AND confirmed AND (resolved_ms IS NULL OR resolved_ms >= ?)",
      name,
      resolvedSinceMs,
    );
  }

  /** Firing alerts whose last change the cursor has passed without delivering it, oldest first. */
  untoldFiring(name: string): Notification[] {
    return this.notifications(
      `SELECT notification FROM firing_alerts AS firing WHERE place <= ? AND NOT EXISTS (
         SELECT 1 FROM told WHERE destination = ? AND told.alert_id = firing.alert_id
           AND told.notification_id = firing.notification_id AND confirmed
       ) ORDER BY place`,
      this.cursor(name),
      name,
    );
  }

  toldButEnded(name: string): Notification[] {
    return this.notifications(
      `SELECT notification FROM told WHERE destination = ? AND resolved_ms IS NULL
         AND alert_id NOT IN (SELECT alert_id FROM firing_alerts)`,
      name,
    );
  }

  record(
    name: string,
    of: Notification | null,
    outcome: DeliveryRecord["outcome"],
    reason: string,
    nowMs: number,
  ): void {
    const about = { id: of?.id ?? null, alert: of?.alert.id ?? null, change: of?.change ?? null };
    const at = new Date(nowMs).toISOString();
    const record: DeliveryRecord = { format: 1, at, destination: name, ...about, outcome, reason };
    const { lastInsertRowid } = this.sql.run(
      "INSERT INTO deliveries VALUES (NULL, ?, ?, ?)",
      name,
      about.alert,
      JSON.stringify(record),
    );
    this.sql.run("DELETE FROM deliveries WHERE place <= ?", Number(lastInsertRowid) - this.retention.alerts);
  }

  /** The latest `limit`, oldest first. */
  records({ limit, alert, destination }: { limit: number; alert?: string; destination?: string }): DeliveryRecord[] {
    const rows = this.sql.all<{ record: string }>(
      `SELECT record FROM deliveries WHERE (@alert IS NULL OR alert_id = @alert)
         AND (@destination IS NULL OR destination = @destination) ORDER BY place DESC LIMIT @limit`,
      { limit, alert: alert ?? null, destination: destination ?? null },
    );
    return rows.reverse().map(({ record }) => JSON.parse(record) as DeliveryRecord);
  }

  private notifications(query: string, ...parameters: unknown[]): Notification[] {
    return this.sql.all<NotificationRow>(query, ...parameters).map(notificationIn);
  }
}
