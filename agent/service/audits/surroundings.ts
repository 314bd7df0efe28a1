import type { StateStore } from "../../../connectors/sqlite/state-store.js";
import type { Logger } from "../../../src/logger.js";
import type { Pipeline } from "../../../src/pipeline/pipeline.js";
import type { Config } from "../../config/schema.js";
import type { TrafficEngine } from "./traffic-engine.js";

/** What the parts of auditing share with the rest of the agent. */
export interface Surroundings {
  readonly engine: TrafficEngine;
  readonly pipeline: Pick<Pipeline, "transact">;
  readonly store: StateStore;
  readonly logger: Logger;
  /** Asked at each use, which is all that a reload needs. */
  readonly config: () => Config;
}
