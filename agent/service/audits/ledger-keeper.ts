// The runner's work between audits: a copy of each live version's file, and its recourse ledger.
import { Unreachable } from "../../../connectors/registries/model-source.js";
import { buildLedgerInWorker } from "../../audit-worker/run-in-worker.js";
import type { Baseline, Baselines } from "./baseline.js";
import { ENOUGH_ROWS, jobFor, ledgerKey, RECENT_ROWS } from "./job.js";
import { FaultLog, Retries } from "./retries.js";
import type { Surroundings } from "./surroundings.js";

/** A ledger from a version's first few rows is built again once it has this many times more. */
const GROWTH = 4;

export class LedgerKeeper {
  private readonly lookups = new Retries(() => this.surroundings.config().triggers.every, 60_000);
  private readonly builds = new Retries(() => 60_000, 6 * 3_600_000);
  private readonly faults: FaultLog;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly baselines: Baselines,
  ) {
    this.faults = new FaultLog(surroundings.logger);
  }

  /** Never rejects. Aborted, it returns at once and holds nothing against the version it was working on. */
  async catchUp(signal: AbortSignal): Promise<void> {
    const { engine, config } = this.surroundings;
    for (const model of [...engine.traffic.keys()]) {
      for (const version of engine.liveVersions(model).slice(0, config().retention.ledgers)) {
        if (signal.aborted) return;
        const live = await this.lookUp(model, version, signal);
        if (live) await this.keepLedger(model, live, signal);
      }
    }
  }

  private async lookUp(model: string, version: string, signal: AbortSignal): Promise<Baseline | null> {
    const key = JSON.stringify([model, version]);
    // A file that has just been announced or found is not made to wait for the next search.
    const attempt = key + (this.surroundings.store.versions.find(model, version)?.uri ?? "");
    if (!this.lookups.isDue(attempt)) return null;
    const live = await this.baselines.live(model, version, { signal }).catch((error: unknown) => {
      if (!signal.aborted && !(error instanceof Unreachable))
        this.faults.warn({ model, version }, "A live version's file cannot be read.", error);
      return null;
    });
    if (live) this.lookups.forget(attempt);
    else if (!signal.aborted) this.lookups.fail(attempt);
    return live;
  }

  private async keepLedger(model: string, live: Baseline, signal: AbortSignal): Promise<void> {
    const { engine, store, pipeline, logger, config } = this.surroundings;
    if (!config().triggers.ledgers || config().model(model).audit.checks["recourse-ledger"] === "off") return;
    const key = ledgerKey(this.surroundings, model, live);
    const attempt = JSON.stringify(key);
    const { version } = live;
    try {
      const events = engine.traffic.get(model)?.eventsOf(live.eventsVersion) ?? 0;
      const builtAt = store.ledgers.builtAtEvents(key) ?? 0;
      if (builtAt >= RECENT_ROWS || events < Math.max(ENOUGH_ROWS, GROWTH * builtAt)) return;
      const job = this.builds.isDue(attempt) ? jobFor(this.surroundings, model, live) : null;
      if (job === null) return;
      const ledger = await buildLedgerInWorker(job, signal);
      const kept = engine.liveVersions(model).slice(0, config().retention.ledgers);
      await pipeline.transact(() => store.ledgers.save(key, ledger, events, kept));
      this.builds.forget(attempt);
      logger.info({ model, version, entries: ledger.entries.length }, "Recourse ledger stored.");
    } catch (error) {
      if (signal.aborted) return;
      this.builds.fail(attempt);
      this.faults.warn({ model, version }, "No recourse ledger was stored. An audit will build its own.", error);
    }
  }
}
