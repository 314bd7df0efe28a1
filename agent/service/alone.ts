// An agent with no replicas, whose state is in its own SQLite files.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { HttpSource } from "../../connectors/http/http-source.js";
import { addOperatorRoutes } from "../../connectors/http/operator-routes.js";
import { type Address, listen } from "../../connectors/http/server.js";
import { Inbox } from "../../connectors/sqlite/inbox.js";
import { removeDatabase } from "../../connectors/sqlite/state-folder.js";
import { StateStore } from "../../connectors/sqlite/state-store.js";
import type { Pipeline } from "../../src/pipeline/pipeline.js";
import type { Closers } from "./lifetime.js";
import { openMonitoring } from "./monitoring.js";
import { NOT_CONSUMING, type Opened } from "./opened.js";
import type { Shared } from "./shared.js";

const STUCK = "The pipeline has stopped taking events. Restart the agent.";

export async function openAlone(shared: Shared, closers: Closers, address: Address): Promise<Opened> {
  const { config, logger } = shared;
  const kafka =
    config.kafka && new (await import("../../connectors/kafka/source.js")).KafkaSource(config.kafka, logger);
  const inboxPath = join(config.state, "inbox.db");
  const inbox = config.retention.rows ? new Inbox(inboxPath) : null;
  closers.add(() => inbox?.close());
  const store = new StateStore(join(config.state, "state.db"), config.retention);
  let isLastTerm = (): boolean => false;
  closers.add(
    () => store.close(),
    () => (shared.monitoring = null),
    () => isLastTerm() && shared.close(),
  );

  const sourcesReady = (): boolean => kafka?.ready ?? true;
  const monitoring = await openMonitoring(shared, { store, inbox, sourcesReady }, closers);
  shared.monitoring = monitoring;
  const { server, pipeline } = monitoring;
  if (inbox === null && existsSync(inboxPath)) await retireInbox(inboxPath, pipeline);
  addOperatorRoutes(server, shared.telemetry, () => (pipeline.isStuck ? STUCK : sourcesReady() ? null : NOT_CONSUMING));
  // A copy, because fastify writes into it, which a reload would take for a change.
  const url = await listen(server, { ...address });
  return {
    url,
    run(signal) {
      isLastTerm = () => signal.aborted;
      return monitoring.run(signal, [async (stopping) => kafka?.run(pipeline, stopping)]);
    },
  };
}

/** Counts what an earlier run, which stored rows, had answered for. */
async function retireInbox(path: string, pipeline: Pipeline): Promise<void> {
  const inbox = new Inbox(path);
  await new HttpSource(inbox).recover(pipeline).finally(() => inbox.close());
  await pipeline.transact(() => {});
  removeDatabase(path);
}
