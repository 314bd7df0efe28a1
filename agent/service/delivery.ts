import { Dispatcher } from "../../connectors/notify/dispatcher.js";
import { Silences } from "../../connectors/notify/silences.js";
import type { StateStore } from "../../connectors/sqlite/state-store.js";
import type { Logger } from "../../src/logger.js";
import type { Pipeline } from "../../src/pipeline/pipeline.js";

export interface Delivery {
  readonly silences: Silences;
  readonly dispatcher: Dispatcher;
}

/** Delivery over the agent's state, with no destinations or configured silences yet. */
export function createDelivery(store: StateStore, pipeline: Pipeline, logger: Logger, now: () => number): Delivery {
  const silences = new Silences(store.silences);
  const dispatcher = new Dispatcher({
    changes: store.changes,
    deliveries: store.deliveries,
    silences: () => silences.all(),
    // Only the pipeline may commit, since the summaries and offsets must go in the same transaction.
    save: () => pipeline.transact(() => {}),
    now,
    logger,
  });
  return { silences, dispatcher };
}
