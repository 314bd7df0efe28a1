import { once } from "node:events";
import { isDeepStrictEqual } from "node:util";
import { Courier, type DestinationStatus } from "./courier.js";
import type { Destination } from "./destinations.js";
import type { Outbox } from "./queue.js";

/** Runs a courier for each destination, so that none waits for another. */
export class Dispatcher {
  private readonly couriers = new Map<string, { courier: Courier; stop: AbortController }>();
  private readonly running = new Set<Promise<void>>();
  private readonly failure = new AbortController();
  private stopped = false;

  constructor(private readonly outbox: Outbox) {}

  /** Starts delivering to exactly these. One whose settings are unchanged is not interrupted. */
  use(destinations: readonly Destination[]): void {
    if (this.stopped) return;
    const wanted = new Map(destinations.map(({ name, settings }) => [name, settings]));
    for (const [name, { courier, stop }] of this.couriers) {
      if (isDeepStrictEqual(wanted.get(name), courier.destination.settings)) continue;
      stop.abort();
      this.couriers.delete(name);
    }
    const { deliveries, changes, logger } = this.outbox;
    for (const name of deliveries.names().filter((known) => !wanted.has(known))) {
      const undelivered = changes.countAfter(deliveries.cursor(name));
      logger.warn({ destination: name, undelivered }, "Destination removed. It is told nothing more.");
      deliveries.remove(name);
    }
    for (const destination of destinations) {
      if (this.couriers.has(destination.name)) void destination.notifier.close();
      else this.start(destination);
    }
  }

  statuses(): DestinationStatus[] {
    return [...this.couriers.values()].map(({ courier }) => courier.status());
  }

  /** Settles once `signal` has aborted, or the state has failed, and every courier has stopped. */
  async run(signal: AbortSignal): Promise<void> {
    const ending = AbortSignal.any([signal, this.failure.signal]);
    if (!ending.aborted) await once(ending, "abort");
    await this.stop();
    this.failure.signal.throwIfAborted();
  }

  /** What is in flight is abandoned, and sent again at the next start. */
  async stop(): Promise<void> {
    this.stopped = true;
    for (const { stop } of this.couriers.values()) stop.abort();
    await Promise.all(this.running);
  }

  private start(destination: Destination): void {
    this.outbox.deliveries.add(destination.name, this.outbox.changes.committed);
    const [courier, stop] = [new Courier(destination, this.outbox), new AbortController()];
    this.couriers.set(destination.name, { courier, stop });
    // Not at once: the caller may be in the middle of a change of settings.
    const run: Promise<void> = Promise.resolve()
      .then(() => courier.run(stop.signal))
      .catch((error: unknown) => this.failure.abort(error))
      .finally(() => this.running.delete(run));
    this.running.add(run);
  }
}
