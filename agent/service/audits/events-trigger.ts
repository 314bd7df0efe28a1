import { StillWritten } from "../../../connectors/registries/model-source.js";
import { DEFAULT_VERSION } from "../../../src/events/column-batch.js";
import type { Poller, TriggerParts } from "./poller.js";
import { Retries } from "./retries.js";

/** Audits a version that has begun to score events unannounced, and keeps looking until its file is found. */
export function eventsTrigger({ engine, store, config, offers, finder, faults }: TriggerParts): Poller {
  const searches = new Retries(() => config().triggers.every, 60_000);

  const isUnaudited = (model: string, version: string): boolean =>
    version !== DEFAULT_VERSION &&
    !offers.wasFirst(model, version) &&
    !store.versions.find(model, version)?.auditId &&
    store.sightings.ofVersion(model, version).length === 0;

  const search = async (model: string, version: string, signal: AbortSignal): Promise<void> => {
    const { folders, pathTemplate, urlTemplate, mlflow } = config().triggers;
    const sighting = await finder.find(model, version, signal);
    if (sighting) await offers.offer(sighting, "events");
    else if (folders.length > 0 || pathTemplate || urlTemplate || mlflow)
      faults.warn({ model, version }, "A new version has traffic, but its file was not found, so it is not audited.");
  };

  return {
    failure: "The live versions could not be looked at.",
    waitMs: () => config().triggers.every,
    async poll(signal) {
      for (const model of config().triggers.newVersions ? offers.models() : []) {
        for (const version of engine.liveVersions(model)) {
          const key = JSON.stringify([model, version]);
          if (!isUnaudited(model, version) || !searches.isDue(key)) continue;
          await search(model, version, signal).catch((error: unknown) => {
            signal.throwIfAborted();
            if (!(error instanceof StillWritten))
              faults.warn({ model, version }, "A new version's file cannot be read yet.", error);
          });
          searches.fail(key);
        }
      }
    },
  };
}
