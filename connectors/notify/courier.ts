import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../src/errors.js";
import { isoTime } from "../../src/events/time.js";
import type { DeliveryCounts } from "../sqlite/delivery-table.js";
import { backOffMs } from "./back-off.js";
import { withDeadline } from "./deadline.js";
import type { Destination } from "./destinations.js";
import { Refused } from "./notifier.js";
import { DestinationQueue, type Outbox, type Owed } from "./queue.js";

const POLL_MS = 250;
/** A proxy in the middle of a deployment can refuse for a moment. */
const REFUSALS_TO_GIVE_UP = 3;

export interface DestinationStatus extends DeliveryCounts {
  readonly name: string;
  readonly type: Destination["type"];
  readonly waiting: number;
  /** Null when the last attempt succeeded. */
  readonly failure: { readonly at: string | null; readonly cause: string; readonly retryAt: string | null } | null;
}

/** Takes one destination its notifications, one at a time and in order. */
export class Courier {
  private readonly queue: DestinationQueue;
  private failure: DestinationStatus["failure"] = null;
  private failuresInARow = 0;
  private refusals = { id: "", count: 0 };
  private renewAtMs = 0;

  constructor(
    readonly destination: Destination,
    private readonly outbox: Outbox,
  ) {
    this.queue = new DestinationQueue(destination, outbox);
  }

  status(): DestinationStatus {
    const { name, type } = this.destination;
    return { name, type, waiting: this.queue.waiting(), ...this.outbox.deliveries.counts(name), failure: this.failure };
  }

  /** Returns as soon as `signal` aborts. Rejects only when the state fails, never because of the destination. */
  async run(signal: AbortSignal): Promise<void> {
    let unsaved = false;
    try {
      while (!signal.aborted) {
        const owed = this.queue.next();
        if (owed === "passed") await setImmediate();
        else if (owed !== undefined) await this.deliver(owed, signal);
        else {
          if (unsaved) await this.outbox.save();
          await this.renew(signal);
          await sleep(POLL_MS, undefined, { signal });
        }
        unsaved = owed !== undefined;
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      await this.destination.notifier.close();
    }
  }

  private async deliver(owed: Owed, signal: AbortSignal): Promise<void> {
    const { name, notifier } = this.destination;
    const { id } = owed.notification;
    await this.queue.begin(owed);
    const error = await this.attempt((limit) => notifier.send(owed.notification, limit), signal);
    if (error === null) return this.queue.finish(owed, "sent", owed.reason);
    if (error instanceof Refused) {
      this.refusals = { id, count: this.refusals.id === id ? this.refusals.count + 1 : 1 };
      if (this.refusals.count >= REFUSALS_TO_GIVE_UP) {
        this.failuresInARow = 0;
        this.outbox.logger.error({ destination: name, id, cause: error.message }, "Notification refused, and skipped.");
        return this.queue.finish(owed, "refused", error.message);
      }
    }
    await this.backOff(error, signal);
  }

  private async renew(signal: AbortSignal): Promise<void> {
    const { renewal } = this.destination.notifier;
    if (renewal === undefined || performance.now() < this.renewAtMs) return;
    const notifications = this.queue.renewable();
    const error =
      notifications.length > 0 && (await this.attempt((limit) => renewal.send(notifications, limit), signal));
    if (error) await this.backOff(error, signal);
    else this.renewAtMs = performance.now() + renewal.everyMs;
  }

  /** Null when it succeeded. */
  private async attempt(send: (limit: AbortSignal) => Promise<void>, signal: AbortSignal): Promise<Error | null> {
    const { name, timeoutMs } = this.destination;
    const { deliveries, logger } = this.outbox;
    try {
      await withDeadline(timeoutMs, signal, send);
    } catch (error) {
      signal.throwIfAborted();
      const cause = messageOf(error);
      if (cause !== this.failure?.cause) logger.warn({ destination: name, cause }, "Delivery is failing.");
      this.failure = { at: isoTime(this.outbox.now()), cause, retryAt: null };
      this.failuresInARow++;
      deliveries.count(name, "failed", 1);
      return error instanceof Error ? error : new Error(cause);
    }
    if (this.failure !== null) logger.info({ destination: name }, "Delivery works again.");
    [this.failure, this.failuresInARow] = [null, 0];
    return null;
  }

  private async backOff(error: Error, signal: AbortSignal): Promise<void> {
    const waitMs = backOffMs(this.failuresInARow, error);
    this.failure &&= { ...this.failure, retryAt: isoTime(this.outbox.now() + waitMs) };
    await sleep(waitMs, undefined, { signal });
  }
}
