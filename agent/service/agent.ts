// The long-running agent: alone with its SQLite files, or one replica of a group.
import type { Observable } from "rxjs";
import type { ReloadBody } from "../../connectors/http/api.js";
import type { Address } from "../../connectors/http/server.js";
import { claimFolder } from "../../connectors/sqlite/state-folder.js";
import { storageFaultOf } from "../../connectors/sqlite/storage-fault.js";
import type { AuditRecord } from "../../src/audit/report.js";
import { InputError } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import type { Happening } from "../../src/pipeline/engine.js";
import { type Config, DEFAULT_ADDRESS } from "../config/schema.js";
import { openAlone } from "./alone.js";
import { Closers } from "./lifetime.js";
import type { Opened } from "./opened.js";
import { awaitRoom, DamageHandler } from "./outage.js";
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

/** The state and all that works on it, from its opening to a stop or a fault of the disk. */
type Stint = Opened & { readonly closers: Closers };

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
    closers.add(claimFolder(config.state));
    const damage = new DamageHandler(shared);
    const first = await open(shared, damage, config.listen ?? DEFAULT_ADDRESS);
    const { happenings, audits, reloader } = shared;
    closers.add(() => [happenings, audits].forEach((news) => news.complete()));
    const stopped = closers.after(serve(shared, damage, first, signal));
    return { url: first.url, happenings, audits, reload: () => reloader.reload(), stopped };
  } catch (error) {
    await closers.closeAll();
    throw forUser(error);
  }
}

async function open(shared: Shared, damage: DamageHandler, address: Address): Promise<Stint> {
  const openParts =
    shared.config.replicas === undefined ? openAlone : (await import("./replica/replica.js")).openReplica;
  for (;;) {
    const closers = new Closers();
    try {
      return { ...(await openParts(shared, closers, address)), closers };
    } catch (error) {
      await closers.closeAll().catch(() => {});
      const fault = storageFaultOf(error);
      if (fault?.kind !== "damaged") throw error;
      damage.setAside(fault);
    }
  }
}

/** Runs one stint after another, on the same port. Memory is ahead of the disk after a fault, so none of it is kept. */
async function serve(shared: Shared, damage: DamageHandler, first: Stint, signal: AbortSignal): Promise<void> {
  const address = { ...(shared.config.listen ?? DEFAULT_ADDRESS), port: Number(new URL(first.url).port || 80) };
  for (let next: Stint | null = first; ; next = null) {
    try {
      const stint: Stint = next ?? (await open(shared, damage, address));
      if (next === null) shared.logger.info({ url: stint.url }, "Monitoring has resumed.");
      return await stint.closers.after(stint.run(signal));
    } catch (error) {
      const fault = storageFaultOf(error);
      if (fault === undefined) throw error;
      if (fault.kind === "damaged") damage.setAside(fault);
      else if (!signal.aborted) await awaitRoom(shared, fault, address, signal);
      if (signal.aborted) throw forUser(fault);
    }
  }
}

function forUser(error: unknown): unknown {
  const fault = storageFaultOf(error);
  return fault === undefined ? error : new InputError(fault.message, { cause: error });
}
