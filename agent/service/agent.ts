// The long-running agent: alone with its SQLite files, or one replica of a group.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { Observable } from "rxjs";
import type { ReloadBody } from "../../connectors/http/api.js";
import { addOperatorRoutes } from "../../connectors/http/operator-routes.js";
import { listen } from "../../connectors/http/server.js";
import { Inbox } from "../../connectors/sqlite/inbox.js";
import { StateStore } from "../../connectors/sqlite/state-store.js";
import type { AuditRecord } from "../../src/audit/report.js";
import { InputError, messageOf } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import type { Happening } from "../../src/pipeline/engine.js";
import { type Config, DEFAULT_ADDRESS } from "../config/schema.js";
import { Closers } from "./lifetime.js";
import { openMonitoring } from "./monitoring.js";
import { Shared } from "./shared.js";

export interface Agent {
  readonly url: string;
  readonly happenings: Observable<Happening>;
  readonly audits: Observable<AuditRecord>;
  /** Rejects, having logged why, when the old settings stay in force. */
  reload(): Promise<ReloadBody>;
  /** Resolves once `signal` has aborted and everything is saved and closed. Rejects if a part fails. */
  readonly stopped: Promise<void>;
}

/** An agent that listens, and whose parts have yet to be run. */
export type Opened = Pick<Agent, "url" | "happenings" | "audits"> & { run(signal: AbortSignal): Promise<void> };

export const NOT_CONSUMING = "Kafka is not being consumed; the log says why.";

/** Without `reread`, the agent keeps `config` for life. */
export async function startAgent(
  config: Config,
  logger: Logger,
  signal: AbortSignal,
  reread?: () => Config,
): Promise<Agent> {
  const shared = await Shared.open(config, logger, reread);
  const closers = new Closers();
  closers.add(() => shared.close());
  try {
    makeStateFolder(config.state);
    const open = config.replicas === undefined ? openAlone : (await import("./replica/replica.js")).openReplica;
    const opened = await open(shared, closers);
    const { url, happenings, audits } = opened;
    const stopped = closers.after(opened.run(signal));
    return { url, happenings, audits, reload: () => shared.reloader.reload(), stopped };
  } catch (error) {
    await closers.closeAll();
    throw error;
  }
}

async function openAlone(shared: Shared, closers: Closers): Promise<Opened> {
  const { config, logger } = shared;
  const kafka =
    config.kafka && new (await import("../../connectors/kafka/source.js")).KafkaSource(config.kafka, logger);
  const inbox = new Inbox(join(config.state, "inbox.db"));
  closers.add(() => inbox.close());
  const store = new StateStore(join(config.state, "state.db"), config.retention);
  closers.add(
    () => store.close(),
    () => shared.close(),
  );

  const sourcesReady = (): boolean => kafka?.ready ?? true;
  const monitoring = await openMonitoring(shared, { store, inbox, sourcesReady }, closers);
  shared.monitoring = monitoring;
  const { server, pipeline, audits } = monitoring;
  addOperatorRoutes(server, shared.telemetry, () => (sourcesReady() ? null : NOT_CONSUMING));
  // A copy, because fastify writes into it, which a reload would take for a change.
  const url = await listen(server, { ...(config.listen ?? DEFAULT_ADDRESS) });
  return {
    url,
    happenings: pipeline.happenings,
    audits,
    run: (signal) => monitoring.run(signal, [async (stopping) => kafka?.run(pipeline, stopping)]),
  };
}

function makeStateFolder(folder: string): void {
  try {
    // It holds sampled rows, so it is for its owner alone.
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new InputError(`Cannot make the state folder ${folder}: ${messageOf(error)}. Choose another with --state.`);
  }
}
