import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { compareVersions, type FolderEntry } from "../../../connectors/registries/model-folder.js";
import type { WatchedFolder } from "../../../connectors/registries/settings.js";
import { DEFAULT_VERSION } from "../../../src/events/column-batch.js";
import type { Poller, TriggerParts } from "./poller.js";

/** It polls, because network file systems and mounted volumes send no word of a change. */
export function folderTrigger({ engine, store, pipeline, config, offers, finder, faults }: TriggerParts): Poller {
  /** Whether it is an old version that was in the folder before the agent first looked. */
  const isHistory = async (model: string, entry: FolderEntry, isLast: boolean, sinceMs: number): Promise<boolean> => {
    const known = store.versions.find(model, entry.version);
    if (known) return known.auditId === null && known.accepted;
    const leader = engine.traffic.get(model)?.leader ?? DEFAULT_VERSION;
    const isOld = leader === DEFAULT_VERSION ? !isLast : compareVersions(entry.version, leader) < 0;
    return isOld && (await stat(entry.path)).ctimeMs < sinceMs;
  };

  const scan = async (folder: WatchedFolder, signal: AbortSignal): Promise<void> => {
    const root = resolve(folder.path);
    const sinceMs = store.sightings.watchedSinceMs(root) ?? Date.now();
    if (store.sightings.watchedSinceMs(root) === undefined)
      await pipeline.transact(() => store.sightings.startWatching(root, sinceMs));
    for (const model of offers.models()) {
      const entries = await finder.inFolder(folder, model);
      for (const entry of entries) {
        signal.throwIfAborted();
        const { version, path } = entry;
        try {
          if (await isHistory(model, entry, entry === entries.at(-1), sinceMs)) {
            await offers.adopt({ model, version, uri: path });
            continue;
          }
          const sighting = await finder.sight(model, entry);
          if (sighting) await offers.offer(sighting, "folder");
        } catch (error) {
          faults.warn({ model, version, path }, "A file in a watched folder is passed over for now.", error);
        }
      }
    }
  };

  return {
    failure: "The watched folders could not be looked at.",
    waitMs: () => config().triggers.every,
    async poll(signal) {
      for (const folder of config().triggers.folders) {
        await scan(folder, signal).catch((error: unknown) => {
          if (!signal.aborted) faults.warn({ folder: folder.path }, "A watched folder cannot be read.", error);
        });
      }
    },
  };
}
