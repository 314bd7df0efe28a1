import type { Logger } from "../../src/logger.js";
import type { TrainFindings } from "../../src/training/report.js";
import type { Config } from "../config/schema.js";

export interface TrainJob {
  /** The settings are in `config.train`. */
  readonly config: Config;
  /** The path of the data. `readOneModel` reads a table. */
  readonly data: string;
  readonly out: string;
  readonly logger: Logger;
  /** `fraction` is the share of that step that is done. */
  readonly onProgress: (step: string, fraction: number) => void;
  /** Writes `out`, whole or not at all. `confirm` is given a draft to read first, and may throw to drop it. */
  readonly save: (content: Uint8Array | string, confirm?: (draft: string) => Promise<void>) => Promise<void>;
}

/** One method of `plumbline train`. It calls `save` once, and throws InputError for what it cannot use. */
export type Trainer = (job: TrainJob) => Promise<TrainFindings>;
