// Wires the triggers, the queue's runner and the ledgers together.
import type { Observable } from "rxjs";
import type { RequestAudit } from "../../../connectors/http/audit-routes.js";
import type { AuditRecord } from "../../../src/audit/report.js";
import { AuditRunner } from "./audit-runner.js";
import { Baselines } from "./baseline.js";
import { eventsTrigger } from "./events-trigger.js";
import { folderTrigger } from "./folder-trigger.js";
import { LedgerKeeper } from "./ledger-keeper.js";
import { ModelFiles } from "./model-files.js";
import { placeOf } from "./model-places.js";
import { Offers } from "./offers.js";
import type { Poller } from "./poller.js";
import { registryTrigger, tagWriter } from "./registry-trigger.js";
import { FaultLog, repeat } from "./retries.js";
import type { Surroundings } from "./surroundings.js";
import { VersionFinder } from "./version-finder.js";

export interface Auditing {
  readonly finished: Observable<AuditRecord>;
  readonly request: RequestAudit;
  run(signal: AbortSignal): Promise<void>;
}

export function createAuditing(surroundings: Surroundings): Auditing {
  const { store, pipeline, logger, config } = surroundings;
  const finder = new VersionFinder(surroundings);
  const files = new ModelFiles(surroundings, finder);
  const baselines = new Baselines(surroundings, files);
  const runner = new AuditRunner({ ...surroundings, files, baselines }, new LedgerKeeper(surroundings, baselines));
  const parts = { ...surroundings, finder, offers: new Offers(surroundings), faults: new FaultLog(logger) };
  const pollers = [folderTrigger, registryTrigger, tagWriter, eventsTrigger].map((create) => create(parts));

  const keepPolling = (poller: Poller, signal: AbortSignal): Promise<void> => {
    const onError = (error: unknown): void => {
      if (!signal.aborted) parts.faults.warn({}, poller.failure, error);
    };
    return repeat(
      () => poller.poll(signal).catch(onError),
      () => poller.waitMs(),
      signal,
    );
  };

  return {
    finished: runner.finished,
    async request(request) {
      const { model, version, uri } = request;
      // Refuses at once what needs no file to be read.
      placeOf(uri, model, config());
      const id = await pipeline.transact(() => store.audits.queue(request, Date.now()));
      if (id !== null) logger.info({ id, model, version }, "Audit requested.");
      return id;
    },
    async run(signal) {
      const stop = new AbortController();
      const polling = pollers.map((poller) => keepPolling(poller, stop.signal));
      // The runner ends at a stop or a failure of the state, and no poll may outlive the state.
      await runner.run(signal).finally(() => {
        stop.abort();
        return Promise.all(polling);
      });
    },
  };
}
