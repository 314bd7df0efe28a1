import { FileSource } from "../connectors/files/file-source.js";
import { layoutsOf } from "../connectors/formats/layouts.js";
import { Formats } from "../connectors/formats/wire-formats.js";
import { TEMPORARY } from "../connectors/sqlite/database.js";
import { StateStore } from "../connectors/sqlite/state-store.js";
import type { Alert } from "../src/alerts/alert.js";
import { InputError } from "../src/errors.js";
import { type ReferenceReport, reportReference } from "../src/evaluation/reference-report.js";
import type { RejectionReason } from "../src/events/decoded.js";
import type { Logger } from "../src/logger.js";
import type { WindowReport } from "../src/evaluation/report.js";
import { Engine } from "../src/pipeline/engine.js";
import { Pipeline } from "../src/pipeline/pipeline.js";
import type { EventCounts } from "../src/pipeline/progress.js";
import type { Source } from "../src/pipeline/source.js";
import type { Config } from "./config/schema.js";
import { readReferences } from "./read-rows.js";

/** What `plumbline replay --json` prints. Fields may be added but never changed. */
export interface ReplayResult {
  readonly format: 1;
  readonly events: EventCounts;
  /** What each model's windows were compared with. */
  readonly references: readonly ReferenceReport[];
  /** Model by model, in the order they closed. */
  readonly windows: readonly WindowReport[];
  /** Those that fired, in the order they began, as they stood at the end. */
  readonly alerts: readonly Alert[];
  /** Findings of the last windows that the input ended too soon to confirm. */
  readonly pending: readonly Alert[];
  /** The first 100 rejected rows or events. */
  readonly rejected: readonly { readonly line: number; readonly reason: RejectionReason; readonly detail: string }[];
}

/** A replay has no clock of its own, and most files have no time column. */
export const REPLAY_DEFAULTS = { window: 1000 };

const MOST_LISTED_REJECTIONS = 100;

export function replayFile(
  path: string,
  config: Config,
  logger: Logger,
  onProgress?: (fraction: number) => void,
): Promise<ReplayResult> {
  return replaySource(new FileSource(path, config.columns, { onProgress }), config, logger);
}

/** Runs a finite source through the agent's pipeline, with a throwaway state and no wall clock. */
export async function replaySource(source: Source, config: Config, logger: Logger): Promise<ReplayResult> {
  const referenceFileOf = await readReferences(config, logger);
  const layoutOf = layoutsOf(config.input, referenceFileOf);
  const everything = Number.MAX_SAFE_INTEGER;
  const store = new StateStore(TEMPORARY, {
    ...config.retention,
    windows: everything,
    alerts: everything,
    summaries: 0,
    deadLetters: 0,
    // Read at each batch, since a file shows what it holds only once it is open.
    get predictions() {
      return source instanceof FileSource && !source.mayHaveLateLabels ? 0 : config.retention.predictions;
    },
  });
  try {
    const engine = new Engine({
      store,
      clock: null,
      columns: config.columns,
      logger,
      referenceFileOf,
      layoutOf,
      defaultModel: config.input.model,
      settingsOf: (model) => config.model(model),
    });
    const pipeline = new Pipeline(engine, new Formats({ ...config.input, registry: undefined }, layoutOf, logger));
    const rejected: ReplayResult["rejected"][number][] = [];
    pipeline.rejections.subscribe(({ position: line, reason, detail }) => {
      if (rejected.length < MOST_LISTED_REJECTIONS) rejected.push({ line, reason, detail });
    });
    try {
      await source.run(pipeline, new AbortController().signal);
      for (const unpaired of await pipeline.transact(() => engine.finish())) pipeline.rejections.next(unpaired);
    } finally {
      await pipeline.stop();
    }
    const events = engine.progress.counts();
    if (events.accepted === 0 && rejected.length > 0) {
      throw new InputError(`All ${events.read} rows were rejected. Line ${rejected[0].line}: ${rejected[0].detail}`);
    }
    if (engine.models.size === 0) {
      const found = events.read === 0 ? "no rows" : "no predictions, only late labels or model updates";
      throw new InputError(`The file has ${found}. Check the export that wrote it.`);
    }
    requireReferenceUsed(engine, config);
    const alerts = store.alerts.list();
    return {
      format: 1,
      events,
      references: [...engine.models].flatMap(([model, { windows }]) =>
        windows ? [reportReference(model, windows.profile)] : [],
      ),
      windows: [...engine.models.keys()].flatMap((model) => [...store.windows.reports(model)]),
      alerts: alerts.filter(({ state }) => state !== "pending"),
      pending: alerts.filter(({ state }) => state === "pending"),
      rejected,
    };
  } finally {
    store.close();
  }
}

function requireReferenceUsed(engine: Engine, { reference }: Config): void {
  const origins = [...engine.models.values()].flatMap(({ windows }) => windows?.profile.origin ?? []);
  if (reference === undefined || origins.length === 0 || origins.includes("file")) return;
  throw new InputError(
    `The reference ${reference} shares fewer than half its features with the replayed file. Give one with the same columns.`,
  );
}
