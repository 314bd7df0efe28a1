// One destination's view of the outbox: what it is owed next, and what became of each notification.
import { isInForce, type Silence } from "../../src/alerts/silence.js";
import type { Logger } from "../../src/logger.js";
import type { ChangeLog } from "../sqlite/change-log.js";
import type { DeliveryTable } from "../sqlite/delivery-table.js";
import { decide } from "./decide.js";
import type { Destination } from "./destinations.js";
import type { Notification } from "./notifier.js";

/** How long resolutions are repeated, in case Alertmanager was restarting. */
const REPEAT_RESOLVED_MS = 5 * 60_000;
/** A refused alert that still fires is offered again after this, since the cause may have been mended. */
const REOFFER_MS = 5 * 60_000;

export interface Outbox {
  readonly changes: ChangeLog;
  readonly deliveries: DeliveryTable;
  /** Those that have ended too. */
  silences(): readonly Silence[];
  /** Commits what has been written. */
  save(): Promise<void>;
  now(): number;
  readonly logger: Logger;
}

export interface Owed {
  readonly notification: Notification;
  /** Where the cursor moves to; null for what is owed from behind it. */
  readonly place: number | null;
  readonly reason: string;
}

export class DestinationQueue {
  private readonly name: string;
  private readonly reofferAt = new Map<string, number>();

  constructor(
    private readonly destination: Pick<Destination, "name" | "settings">,
    private readonly outbox: Outbox,
  ) {
    this.name = destination.name;
  }

  /** "passed" when a change needed no sending, so that the caller can let other work in before the next. */
  next(): Owed | "passed" | undefined {
    const { changes, deliveries, logger } = this.outbox;
    const cursor = deliveries.cursor(this.name);
    const change = changes.after(cursor);
    const lost = change === undefined ? 0 : change.place - cursor - 1;
    if (lost > 0) {
      const reason = `${lost} changes were dropped before they could be delivered. Raise retention.alerts to keep more.`;
      deliveries.count(this.name, "lost", lost);
      deliveries.record(this.name, null, "lost", reason, this.outbox.now());
      deliveries.moveCursor(this.name, cursor + lost);
      logger.error({ destination: this.name, lost }, reason);
      return "passed";
    }
    const overdue = this.overdue().at(0);
    if (overdue !== undefined || change === undefined) return overdue;
    const { place, notification } = change;
    // A destination that is behind must not hear of what was silenced at the time.
    const decision = this.decide(notification, Date.parse(notification.at));
    if (decision.send) return { notification: decision.send, place, reason: `The alert ${notification.change}.` };
    deliveries.record(this.name, notification, decision.outcome, decision.reason, this.outbox.now());
    deliveries.moveCursor(this.name, place);
    return "passed";
  }

  /** Saves that it may have heard of the alert before it can have, so that no crash costs it the resolution. */
  async begin({ notification }: Owed): Promise<void> {
    const told = this.outbox.deliveries.told(this.name, notification.alert.id);
    if (told !== undefined && told.notification.change !== "resolved") return;
    this.outbox.deliveries.tell(this.name, { notification, confirmed: false }, this.outbox.now());
    await this.outbox.save();
  }

  finish({ notification, place }: Owed, outcome: "sent" | "refused", reason: string): void {
    const { deliveries } = this.outbox;
    const nowMs = this.outbox.now();
    if (outcome === "sent" || notification.change === "resolved")
      deliveries.tell(this.name, { notification, confirmed: true }, nowMs);
    else this.reofferAt.set(notification.id, nowMs + REOFFER_MS);
    if (place !== null) deliveries.moveCursor(this.name, place);
    deliveries.count(this.name, outcome, 1);
    deliveries.record(this.name, notification, outcome, reason, nowMs);
    deliveries.forgetResolved(this.name, nowMs - REPEAT_RESOLVED_MS);
  }

  /** What it was told is firing, and what it was lately told had resolved. */
  renewable(): Notification[] {
    return this.outbox.deliveries.confirmed(this.name, this.outbox.now() - REPEAT_RESOLVED_MS);
  }

  waiting(): number {
    return this.outbox.changes.countAfter(this.outbox.deliveries.cursor(this.name)) + this.overdue().length;
  }

  /** What the log will not bring again: the destination is new, a silence has ended, or changes were lost. */
  private overdue(): Owed[] {
    const { changes, deliveries } = this.outbox;
    const nowMs = this.outbox.now();
    for (const [id, atMs] of this.reofferAt) if (atMs <= nowMs) this.reofferAt.delete(id);
    const firing = deliveries.untoldFiring(this.name).flatMap((notification): Owed[] => {
      const send = this.reofferAt.has(notification.id) ? undefined : this.decide(notification, nowMs).send;
      return send ? [{ notification: send, place: null, reason: "It is firing, and had not been delivered." }] : [];
    });
    if (deliveries.cursor(this.name) < changes.newest) return firing;
    const ended = deliveries.toldButEnded(this.name).map(({ alert, raisedAt }): Owed => ({
      notification: {
        format: 1,
        id: `${alert.id}-resolved`,
        change: "resolved",
        at: new Date(nowMs).toISOString(),
        raisedAt,
        alert: { ...alert, state: "resolved" },
      },
      place: null,
      reason: "It no longer fires, and its resolution was among the changes dropped.",
    }));
    return [...firing, ...ended];
  }

  private decide(notification: Notification, changedMs: number): ReturnType<typeof decide> {
    const nowMs = this.outbox.now();
    const silences = this.outbox.silences().filter((one) => isInForce(one, nowMs) || isInForce(one, changedMs));
    const told = this.outbox.deliveries.told(this.name, notification.alert.id);
    return decide(notification, told, this.destination.settings, silences);
  }
}
