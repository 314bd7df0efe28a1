// What the agent does while its disk lets it down: it says so, takes nothing, and starts again from what is saved.
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { addOperatorRoutes } from "../../connectors/http/operator-routes.js";
import { type Address, HttpError, listen } from "../../connectors/http/server.js";
import { hasRoom, setAside } from "../../connectors/sqlite/state-folder.js";
import type { StorageFault } from "../../connectors/sqlite/storage-fault.js";
import { InputError, messageOf } from "../../src/errors.js";
import { openServer } from "./open-server.js";
import type { Shared } from "./shared.js";

const [FIRST_WAIT_MS, LONGEST_WAIT_MS] = [500, 15_000];
const NOT_WRITABLE = "The state cannot be written, as the disk is full or failing. Send it again once there is room.";

const CONSEQUENCES: Readonly<Record<string, string>> = {
  "state.db": "Monitoring starts afresh, with no history. To get that back, stop the agent and restore a backup.",
  "inbox.db": "Events that were posted in the seconds before the last stop may be uncounted.",
  "replica.db": "The group's state is read from Kafka again.",
};

/** Each database may prove damaged once. More, and soon after, is a disk that damages new files too. */
const [MOST_SET_ASIDE, SOON_MS] = [3, 10 * 60_000];

export class DamageHandler {
  private recent: number[] = [];

  constructor(private readonly shared: Shared) {}

  /** The database must have been closed. */
  setAside(fault: StorageFault): void {
    const { config, logger } = this.shared;
    this.recent = [...this.recent.filter((at) => performance.now() - at < SOON_MS), performance.now()];
    if (this.recent.length > MOST_SET_ASIDE)
      throw new InputError(`${fault.message} So were its replacements: check the disk, or use another --state folder.`);
    const named = basename(fault.path ?? "");
    const own = config.replicas === undefined ? "state.db" : "replica.db";
    // A merger's working copy is made from replica.db, and has the same pages.
    const name = Object.hasOwn(CONSEQUENCES, named) ? named : own;
    try {
      const movedTo = setAside(join(config.state, name));
      logger.error({ cause: fault.message, movedTo }, `${name} is damaged, and was set aside. ${CONSEQUENCES[name]}`);
    } catch (error) {
      throw new InputError(
        `${fault.message} It cannot be set aside (${messageOf(error)}). Use another --state folder.`,
      );
    }
  }
}

/** Answers at `address` in the agent's place, alive but not ready, until the disk has room or `signal` aborts. */
export async function awaitRoom(
  shared: Shared,
  fault: StorageFault,
  address: Address,
  signal: AbortSignal,
): Promise<void> {
  const { config, logger } = shared;
  logger.error(
    { cause: fault.message },
    "No events are taken until the state can be written. What was saved is intact.",
  );
  const server = openServer(() => shared.config, logger);
  server.addHook("onRequest", ({ is404 }, _reply, done) => done(is404 ? new HttpError(503, NOT_WRITABLE) : undefined));
  addOperatorRoutes(server, shared.telemetry, () => NOT_WRITABLE);
  try {
    await listen(server, { ...address });
    for (let waitMs = FIRST_WAIT_MS; ; waitMs = Math.min(2 * waitMs, LONGEST_WAIT_MS)) {
      await sleep(waitMs, undefined, { signal }).catch(() => {});
      if (signal.aborted) return;
      if (await hasRoom(config.state)) return logger.info({}, "The disk has room again.");
    }
  } finally {
    await server.close();
  }
}
