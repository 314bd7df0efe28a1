import type { Engine } from "../../src/pipeline/engine.js";
import type { Silences } from "../notify/silences.js";
import type { StateStore } from "../sqlite/state-store.js";

/** What the routes that only read are given. */
export interface AgentParts {
  readonly engine: Engine;
  readonly store: StateStore;
  readonly silences: Silences;
}
