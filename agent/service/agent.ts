// Wires the long-running agent together: sources, pipeline, state, audits, telemetry and the HTTP server.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { Observable } from "rxjs";
import { addEventRoutes } from "../../connectors/http/event-routes.js";
import { HttpSource } from "../../connectors/http/http-source.js";
import { addOperatorRoutes } from "../../connectors/http/operator-routes.js";
import { createServer, listen } from "../../connectors/http/server.js";
import { addStateRoutes } from "../../connectors/http/state-routes.js";
import { Inbox } from "../../connectors/sqlite/inbox.js";
import { StateStore } from "../../connectors/sqlite/state-store.js";
import { observeAgent } from "../../connectors/telemetry/metrics.js";
import { startTelemetry } from "../../connectors/telemetry/telemetry.js";
import type { AuditRecord } from "../../src/audit/report.js";
import { InputError, messageOf } from "../../src/errors.js";
import { MissingValues } from "../../src/events/cell-text.js";
import type { Logger } from "../../src/logger.js";
import { Engine, type Happening } from "../../src/pipeline/engine.js";
import { Pipeline } from "../../src/pipeline/pipeline.js";
import { type Config, DEFAULT_ADDRESS } from "../config/schema.js";
import { readReferences } from "../read-rows.js";
import { VERSION } from "../version.js";
import { AuditRunner } from "./audit-runner.js";
import { logHappenings } from "./log-happenings.js";
import { requireModelFiles } from "./model-files.js";
import { snapshotOf } from "./snapshot.js";

export interface Agent {
  readonly url: string;
  readonly happenings: Observable<Happening>;
  readonly audits: Observable<AuditRecord>;
  /** Resolves once `signal` has aborted and everything is saved and closed. Rejects if a part fails. */
  readonly stopped: Promise<void>;
}

export async function startAgent(config: Config, logger: Logger, signal: AbortSignal): Promise<Agent> {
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
    const telemetry = await startTelemetry({ version: VERSION, logger });

    makeStateFolder(config.state);
    const inbox = new Inbox(join(config.state, "inbox.db"));
    closers.push(() => inbox.close());
    const store = new StateStore(join(config.state, "state.db"), config.retention);
    closers.push(
      () => store.close(),
      () => telemetry.shutdown(),
    );

    const clock = { now: Date.now, idleMs: config.idleAfter, sourcesReady: () => kafka?.ready ?? true };
    const missing = new MissingValues(config.columns.missing);
    const engine = new Engine({
      store,
      clock,
      missing,
      logger,
      referenceFileOf,
      settingsOf: (model) => config.model(model),
    });
    const pipeline = new Pipeline(engine);
    const http = new HttpSource(inbox);
    const audits = new AuditRunner(engine, pipeline, store, () => config);
    observeAgent(() => snapshotOf(engine, store));
    logHappenings(pipeline, audits.finished, logger);

    const server = createServer(logger);
    closers.push(
      () => server.close(),
      () => pipeline.stop(),
    );
    addEventRoutes(server, http);
    addStateRoutes(server, engine, pipeline, store);
    addOperatorRoutes(server, telemetry, () =>
      clock.sourcesReady() ? null : "Kafka is not being consumed; the log says why.",
    );
    // Events that were answered for before a crash are counted before anyone can ask how many there are.
    await http.recover(pipeline);
    const url = await listen(server, config.listen ?? DEFAULT_ADDRESS);

    const failure = new AbortController();
    const stopping = AbortSignal.any([signal, failure.signal]);
    const parts = [
      http.run(pipeline, stopping),
      audits.run(stopping),
      ...(kafka ? [kafka.run(pipeline, stopping)] : []),
    ];
    for (const part of [...parts, pipeline.stopped]) part.catch((error: unknown) => failure.abort(error));
    const stopped = Promise.allSettled(parts).then(async () => {
      await closeAll();
      failure.signal.throwIfAborted();
    });
    return { url, happenings: pipeline.happenings, audits: audits.finished, stopped };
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
