import type { StateStore } from "../../../connectors/sqlite/state-store.js";
import type { Decoded } from "../../../src/events/decoded.js";
import { Engine, type EngineOptions, type Happening } from "../../../src/pipeline/engine.js";
import type { Receipt, Step } from "../../../src/pipeline/source.js";
import { Traffic, type TrafficState } from "./traffic.js";

export interface TrafficOptions extends EngineOptions {
  readonly store: StateStore;
  readonly halfLife: () => number;
}

/**
 * The engine, counting each version's events as well. Its live versions tell neither a canary from the main version
 * nor the order of a rollout that passes between two polls.
 */
export class TrafficEngine extends Engine {
  /** Of the models that have sent events. */
  readonly traffic = new Map<string, Traffic>();
  private readonly unsavedTraffic = new Set<string>();

  constructor(private readonly trafficOptions: TrafficOptions) {
    super(trafficOptions);
    for (const [model, state] of trafficOptions.store.traffic.load<TrafficState>())
      this.traffic.set(model, new Traffic(trafficOptions.halfLife, state));
  }

  /** Largest share first. */
  liveVersions(model: string): string[] {
    const live = this.models.get(model)?.windows?.liveVersions();
    return (this.traffic.get(model)?.versions() ?? []).filter((version) => live?.includes(version) ?? true);
  }

  override ingest(source: Step, arrived: Decoded): Receipt {
    const decoded = this.pair(source.partition, arrived);
    const receipt = super.ingest(source, decoded);
    const refused = new Set(receipt.rejections.map(({ position }) => position));
    const taken = decoded.batches.filter(({ positions }) => !positions.every((position) => refused.has(position)));
    for (const model of new Set(taken.map((batch) => batch.model))) {
      const traffic = this.traffic.get(model) ?? new Traffic(this.trafficOptions.halfLife);
      traffic.observe(taken.filter((batch) => batch.model === model));
      this.traffic.set(model, traffic);
      this.unsavedTraffic.add(model);
    }
    return receipt;
  }

  override commit(): Happening[] {
    // A model that gave up its place at the cap leaves nothing behind.
    for (const held of [this.traffic, this.unsavedTraffic])
      for (const model of held.keys()) if (!this.models.has(model)) held.delete(model);
    for (const model of this.unsavedTraffic)
      this.trafficOptions.store.traffic.save(model, this.traffic.get(model)?.toState());
    this.unsavedTraffic.clear();
    return super.commit();
  }
}
