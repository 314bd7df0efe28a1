// The one door to the queue for what the agent finds by itself, so that two triggers cannot audit a version twice.
import { parseRegistryUri } from "../../../connectors/registries/mlflow.js";
import type { Trigger } from "../../../connectors/sqlite/audit-table.js";
import type { Sighting } from "../../../connectors/sqlite/sighting-table.js";
import type { Surroundings } from "./surroundings.js";

export class Offers {
  constructor(private readonly surroundings: Surroundings) {}

  /** The models with enough events to tell which version is live. The rest have nothing to be audited on. */
  models(): string[] {
    return [...this.surroundings.engine.traffic].flatMap(([model, traffic]) => (traffic.isSettled ? model : []));
  }

  /** Whether the version was live before the agent knew of any other, which makes it no update. */
  wasFirst(model: string, version: string): boolean {
    return this.surroundings.engine.traffic.get(model)?.predecessorOf(version) === null;
  }

  /** Notes where a version's file is, without an audit. */
  async adopt({ model, version, uri }: Omit<Sighting, "stamp">): Promise<void> {
    const { store, pipeline } = this.surroundings;
    const isKnown = (): boolean => store.versions.find(model, version) !== undefined;
    if (isKnown()) return;
    const file = { model, version, uri, source: null, digest: null, auditId: null, accepted: true };
    await pipeline.transact(() => isKnown() || store.versions.save(file));
  }

  /** Queues its audit, unless it has had one. What cannot be settled now is left for the trigger's next poll. */
  async offer(sighting: Sighting, trigger: Trigger): Promise<void> {
    const { store, pipeline, logger } = this.surroundings;
    const { model, version, uri } = sighting;
    if (this.wasFirst(model, version)) return this.adopt(sighting);
    if (this.standing(sighting) === null) return;
    const id = await pipeline.transact(() => {
      const standing = this.standing(sighting);
      if (standing === null) return null;
      const auditId = standing === "new" ? (store.versions.find(model, version)?.auditId ?? null) : null;
      const queued = auditId === null ? store.audits.queue({ model, version, uri, trigger }, Date.now()) : null;
      if (auditId !== null || queued !== null) store.sightings.save(sighting);
      const earlier = auditId !== null && parseRegistryUri(uri) ? store.audits.find(auditId) : undefined;
      if (earlier) store.tags.owe(uri, earlier);
      return queued;
    });
    if (id !== null) logger.info({ id, model, version, trigger }, "New version queued for audit.");
  }

  /** Null when it has been dealt with, or when an audit of the version is waiting and may yet settle it. */
  private standing({ model, version, uri, stamp }: Sighting): "new" | "changed" | null {
    const { sightings, audits } = this.surroundings.store;
    const last = sightings.ofVersion(model, version).find((seen) => seen.uri === uri);
    if (last?.stamp === stamp) return null;
    if (audits.queued().some((audit) => audit.model === model && audit.version === version)) return null;
    return last === undefined ? "new" : "changed";
  }
}
