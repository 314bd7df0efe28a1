import type { Offers } from "./offers.js";
import type { FaultLog } from "./retries.js";
import type { Surroundings } from "./surroundings.js";
import type { VersionFinder } from "./version-finder.js";

export type TriggerParts = Surroundings & {
  readonly offers: Offers;
  readonly finder: VersionFinder;
  readonly faults: FaultLog;
};

/** Something that the agent does again and again. A poll that throws is logged with `failure`, and the next goes on. */
export interface Poller {
  readonly failure: string;
  waitMs(): number;
  poll(signal: AbortSignal): Promise<void>;
}
