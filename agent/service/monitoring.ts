// Everything that works on the state: the pipeline, audits, delivery, and the API over them.
import { addAuditRoutes } from "../../connectors/http/audit-routes.js";
import { addDashboardRoutes } from "../../connectors/http/dashboard-routes.js";
import { addNotificationRoutes, addSilenceRoutes } from "../../connectors/http/delivery-routes.js";
import { addEventRoutes } from "../../connectors/http/event-routes.js";
import { HttpSource } from "../../connectors/http/http-source.js";
import { addReloadRoute } from "../../connectors/http/reload-route.js";
import type { Server } from "../../connectors/http/server.js";
import { addStateRoutes } from "../../connectors/http/state-routes.js";
import { untilAborted } from "../../connectors/kafka/waiting.js";
import { type Destination, openDestinations } from "../../connectors/notify/destinations.js";
import type { Inbox } from "../../connectors/sqlite/inbox.js";
import { damagedIn } from "../../connectors/sqlite/state-folder.js";
import type { StateStore } from "../../connectors/sqlite/state-store.js";
import type { AgentSnapshot } from "../../connectors/telemetry/metrics.js";
import { Pipeline } from "../../src/pipeline/pipeline.js";
import type { Config } from "../config/schema.js";
import { createAuditing } from "./audits/auditing.js";
import type { RunAudit } from "./audits/surroundings.js";
import { TrafficEngine } from "./audits/traffic-engine.js";
import { createDelivery } from "./delivery.js";
import { type Closers, type Part, runTogether } from "./lifetime.js";
import { logHappenings } from "./log-happenings.js";
import { openServer } from "./open-server.js";
import type { Shared } from "./shared.js";
import { snapshotOf } from "./snapshot.js";

export interface MonitoringOptions {
  readonly store: StateStore;
  /** Where posted events wait for the next commit. Without one, each request waits for a commit itself. */
  readonly inbox: Inbox | null;
  /** Whether rows come in deltas from replicas, not from partitions of the agent's own. */
  readonly merges?: boolean;
  readonly runAudit?: RunAudit;
  sourcesReady(): boolean;
}

export interface Monitoring {
  readonly engine: TrafficEngine;
  readonly pipeline: Pipeline;
  /** With the routes of the API and the dashboard, and not listening yet. */
  readonly server: Server;
  /** Takes up all of the settings, or none when it throws. */
  apply(config: Config): Promise<void>;
  snapshot(): AgentSnapshot;
  /** Runs its own parts and `more` until `signal` aborts or one fails. */
  run(signal: AbortSignal, more: readonly Part[]): Promise<void>;
}

export async function openMonitoring(
  shared: Shared,
  options: MonitoringOptions,
  closers: Closers,
): Promise<Monitoring> {
  const { store, inbox, merges, runAudit } = options;
  const { config: started, logger, reloader } = shared;
  const { kafka } = started;
  const destinationsOf = ({ notify }: Config): Promise<Destination[]> =>
    openDestinations(notify, { kafka, logs: shared.telemetry.logs, logger });
  const destinations = await destinationsOf(started);
  const deadLetters =
    kafka?.deadLetterTopic === undefined
      ? undefined
      : new (await import("../../connectors/kafka/dead-letters.js")).DeadLetterFeed(kafka, store.letters, logger);

  const config = (): Config => shared.config;
  const { now: arrivalTime, latest: now, steadyMs } = shared.clock;
  const clock = { now, steadyMs, idleMs: started.idleAfter, sourcesReady: () => options.sourcesReady() };
  const halfLife = (): number => config().triggers.trafficHalfLife;
  const engine = new TrafficEngine({ ...shared.reading, store, clock, merges, halfLife });
  const pipeline = new Pipeline(engine, shared.formats);
  closers.add(() => pipeline.stop());
  const http = new HttpSource(inbox ?? (() => pipeline.transact(() => {})), arrivalTime);
  const audits = createAuditing({ engine, pipeline, store, logger, config, runAudit });
  const delivery = createDelivery(store, pipeline, logger, now);
  const { silences, dispatcher } = delivery;
  closers.add(() => dispatcher.stop());
  silences.configure(started.silences);
  dispatcher.use(destinations);
  // A failure is reported by `run`, and the news goes on with the next state that is opened.
  pipeline.happenings.subscribe({ next: (happening) => shared.happenings.next(happening), error: () => {} });
  audits.finished.subscribe((record) => shared.audits.next(record));
  logHappenings(pipeline, audits.finished, logger);

  const server = openServer(config, logger);
  closers.add(() => server.close());
  addEventRoutes(server, http);
  const damaged = (): string[] => damagedIn(started.state);
  addStateRoutes(server, { engine, store, silences }, pipeline, damaged);
  addDashboardRoutes(server, { engine, store, silences });
  addAuditRoutes(server, store.audits, audits.request);
  addSilenceRoutes(server, silences, pipeline);
  addNotificationRoutes(server, dispatcher, store.deliveries);
  addReloadRoute(server, () => reloader.reload());
  // Events that were answered for before a crash are counted before anyone can ask how many there are.
  await http.recover(pipeline);

  return {
    engine,
    pipeline,
    server,
    async apply(next) {
      const opened = await destinationsOf(next);
      await pipeline.transact(() => {
        shared.config = next;
        engine.applySettings();
        silences.configure(next.silences);
        dispatcher.use(opened);
      });
    },
    snapshot: () => snapshotOf(engine, store, delivery, reloader.lastSucceeded, damaged().length),
    run(signal, more) {
      const own: Part[] = [
        (stopping) => untilAborted(stopping, pipeline.stopped),
        (stopping) => untilAborted(stopping, store.failed),
        (stopping) => http.run(pipeline, stopping),
        (stopping) => audits.run(stopping),
        (stopping) => dispatcher.run(stopping),
        async (stopping) => deadLetters?.run(stopping),
      ];
      return runTogether([...own, ...more], signal);
    },
  };
}
