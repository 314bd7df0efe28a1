// Wires the long-running agent together: sources, pipeline, state, audits, delivery, telemetry and the HTTP server.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { Observable } from "rxjs";
import { layoutsOf } from "../../connectors/formats/layouts.js";
import { Formats } from "../../connectors/formats/wire-formats.js";
import type { ReloadBody } from "../../connectors/http/api.js";
import { addAuditRoutes } from "../../connectors/http/audit-routes.js";
import { addNotificationRoutes, addSilenceRoutes } from "../../connectors/http/delivery-routes.js";
import { addDashboardRoutes } from "../../connectors/http/dashboard-routes.js";
import { addEventRoutes } from "../../connectors/http/event-routes.js";
import { HttpSource } from "../../connectors/http/http-source.js";
import { addOperatorRoutes } from "../../connectors/http/operator-routes.js";
import { addReloadRoute } from "../../connectors/http/reload-route.js";
import { listen } from "../../connectors/http/server.js";
import { addStateRoutes } from "../../connectors/http/state-routes.js";
import { openDestinations } from "../../connectors/notify/destinations.js";
import { Inbox } from "../../connectors/sqlite/inbox.js";
import { StateStore } from "../../connectors/sqlite/state-store.js";
import { observeAgent } from "../../connectors/telemetry/metrics.js";
import { startTelemetry } from "../../connectors/telemetry/telemetry.js";
import type { AuditRecord } from "../../src/audit/report.js";
import { InputError, messageOf } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import type { Happening } from "../../src/pipeline/engine.js";
import { Pipeline } from "../../src/pipeline/pipeline.js";
import { type Config, DEFAULT_ADDRESS } from "../config/schema.js";
import { readReferences } from "../read-rows.js";
import { VERSION } from "../version.js";
import { createAuditing } from "./audits/auditing.js";
import { requireModelFiles } from "./audits/model-places.js";
import { TrafficEngine } from "./audits/traffic-engine.js";
import { createDelivery } from "./delivery.js";
import { logHappenings } from "./log-happenings.js";
import { openServer } from "./open-server.js";
import { Reloader } from "./reloader.js";
import { snapshotOf } from "./snapshot.js";

export interface Agent {
  readonly url: string;
  readonly happenings: Observable<Happening>;
  readonly audits: Observable<AuditRecord>;
  /** Rejects, having logged why, when the old settings stay in force. */
  reload(): Promise<ReloadBody>;
  /** Resolves once `signal` has aborted and everything is saved and closed. Rejects if a part fails. */
  readonly stopped: Promise<void>;
}

/** Without `reread`, the agent keeps `config` for life. */
export async function startAgent(
  config: Config,
  logger: Logger,
  signal: AbortSignal,
  reread?: () => Config,
): Promise<Agent> {
  let current = config;
  /** Run last to first. */
  const closers: (() => unknown)[] = [];
  const closeAll = async (): Promise<void> => {
    const failures: unknown[] = [];
    for (const close of closers.splice(0).reverse())
      await Promise.resolve()
        .then(close)
        .catch((error: unknown) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  };
  try {
    requireModelFiles(config);
    const referenceFileOf = await readReferences(config, logger);
    const kafka =
      config.kafka && new (await import("../../connectors/kafka/source.js")).KafkaSource(config.kafka, logger);
    const layoutOf = layoutsOf(config.input, referenceFileOf);
    const formats = new Formats(config.input, layoutOf, logger);
    closers.push(() => formats.close());
    const telemetry = await startTelemetry({ version: VERSION, logger });

    makeStateFolder(config.state);
    const inbox = new Inbox(join(config.state, "inbox.db"));
    closers.push(() => inbox.close());
    const store = new StateStore(join(config.state, "state.db"), config.retention);
    closers.push(
      () => store.close(),
      () => telemetry.shutdown(),
    );

    const surroundings = { kafka: config.kafka, logs: telemetry.logs, logger };
    const destinations = await openDestinations(config.notify, surroundings);

    const clock = { now: Date.now, idleMs: config.idleAfter, sourcesReady: () => kafka?.ready ?? true };
    const engine = new TrafficEngine({
      store,
      clock,
      columns: config.columns,
      logger,
      referenceFileOf,
      layoutOf,
      defaultModel: config.input.model,
      settingsOf: (model) => current.model(model),
      halfLife: () => current.triggers.trafficHalfLife,
    });
    const pipeline = new Pipeline(engine, formats);
    const http = new HttpSource(inbox);
    const deadLetters =
      config.kafka?.deadLetterTopic === undefined
        ? undefined
        : new (await import("../../connectors/kafka/dead-letters.js")).DeadLetterFeed(
            config.kafka,
            store.letters,
            logger,
          );
    const audits = createAuditing({ engine, pipeline, store, logger, config: () => current });
    const delivery = createDelivery(store, pipeline, logger);
    const { silences, dispatcher } = delivery;
    const apply = async (next: Config): Promise<void> => {
      const opened = await openDestinations(next.notify, surroundings);
      await pipeline.transact(() => {
        current = next;
        engine.applySettings();
        silences.configure(next.silences);
        dispatcher.use(opened);
      });
    };
    const reloader = new Reloader({ started: config, reread, apply, logger });
    const reload = (): Promise<ReloadBody> => reloader.reload();
    observeAgent(() => snapshotOf(engine, store, delivery, reloader.lastSucceeded));
    logHappenings(pipeline, audits.finished, logger);

    const server = openServer(() => current, logger);
    closers.push(
      () => server.close(),
      () => pipeline.stop(),
      () => dispatcher.stop(),
    );
    silences.configure(config.silences);
    dispatcher.use(destinations);
    addEventRoutes(server, http);
    addStateRoutes(server, engine, pipeline, store, silences);
    addDashboardRoutes(server, { engine, store, silences });
    addAuditRoutes(server, store.audits, audits.request);
    addSilenceRoutes(server, silences, pipeline);
    addNotificationRoutes(server, dispatcher, store.deliveries);
    addReloadRoute(server, reload);
    addOperatorRoutes(server, telemetry, () =>
      clock.sourcesReady() ? null : "Kafka is not being consumed; the log says why.",
    );
    // Events that were answered for before a crash are counted before anyone can ask how many there are.
    await http.recover(pipeline);
    // A copy, because fastify writes into it, which a reload would take for a change.
    const url = await listen(server, { ...(config.listen ?? DEFAULT_ADDRESS) });

    const failure = new AbortController();
    const stopping = AbortSignal.any([signal, failure.signal]);
    const parts = [
      http.run(pipeline, stopping),
      audits.run(stopping),
      dispatcher.run(stopping),
      ...(kafka ? [kafka.run(pipeline, stopping)] : []),
      ...(deadLetters ? [deadLetters.run(stopping)] : []),
    ];
    for (const part of [...parts, pipeline.stopped]) part.catch((error: unknown) => failure.abort(error));
    const stopped = Promise.allSettled(parts).then(async () => {
      await closeAll();
      failure.signal.throwIfAborted();
    });
    return { url, happenings: pipeline.happenings, audits: audits.finished, reload, stopped };
  } catch (error) {
    await closeAll();
    throw error;
  }
}

function makeStateFolder(folder: string): void {
  try {
    // It holds sampled rows, so it is for its owner alone.
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new InputError(`Cannot make the state folder ${folder}: ${messageOf(error)}. Choose another with --state.`);
  }
}
