import { setTimeout } from "node:timers/promises";
import { Subject } from "rxjs";
import { parseRegistryUri } from "../../../connectors/registries/mlflow.js";
import { RegistryDown, Unreachable } from "../../../connectors/registries/model-source.js";
import type { StoredAudit } from "../../../connectors/sqlite/audit-table.js";
import type { AuditRecord } from "../../../src/audit/report.js";
import { ENOUGH_ROWS } from "./job.js";
import type { LedgerKeeper } from "./ledger-keeper.js";
import { registeredName } from "./model-places.js";
import { type AuditParts, failure, type Finding, type Outcome, performAudit } from "./perform-audit.js";
import { wasAskedFor } from "./repeats.js";
import { FaultLog, repeat, Retries } from "./retries.js";

/** An update can overtake the events on another partition, so it waits this long for the model to have rows. */
const WAIT_FOR_ROWS_MS = 30_000;
const POLL_MS = 250;

/** Works through the queued audits, one at a time. One that a stop interrupts stays queued for the next start. */
export class AuditRunner {
  readonly finished = new Subject<AuditRecord>();
  private readonly retries = new Retries(() => 1000, 60_000);
  private readonly faults: FaultLog;

  constructor(
    private readonly parts: AuditParts,
    private readonly keeper: LedgerKeeper,
  ) {
    this.faults = new FaultLog(parts.logger);
  }

  async run(signal: AbortSignal): Promise<void> {
    try {
      for (;;) {
        signal.throwIfAborted();
        const audit = this.nextDue();
        await (audit === undefined ? this.keepLedgersUntilDue(signal) : this.complete(audit, signal));
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }

  private nextDue(): StoredAudit | undefined {
    const { store, engine } = this.parts;
    return store.audits.queued().find((audit) => {
      // A clock that was set back ends the wait, rather than stretch it by the step.
      const waited = Math.abs(Date.now() - Date.parse(audit.requestedAt)) > WAIT_FOR_ROWS_MS;
      // Nobody would ask again for an audit that the agent set off itself, so that one waits as long as it takes.
      const mayGoOn = wasAskedFor(audit) || (engine.traffic.get(audit.model)?.events ?? 0) >= ENOUGH_ROWS;
      return this.retries.isDue(String(audit.id)) && mayGoOn && (engine.models.get(audit.model)?.windows || waited);
    });
  }

  /** A ledger that is being built is given up, so that no audit waits for it. */
  private async keepLedgersUntilDue(signal: AbortSignal): Promise<void> {
    const idle = new AbortController();
    const keeping = repeat(
      () => this.keeper.catchUp(idle.signal),
      () => this.parts.config().triggers.every,
      idle.signal,
    );
    keeping.catch(() => idle.abort());
    try {
      do await setTimeout(POLL_MS, undefined, { signal });
      while (this.nextDue() === undefined && !idle.signal.aborted);
    } finally {
      idle.abort();
      await keeping;
    }
  }

  private async complete(audit: StoredAudit, signal: AbortSignal): Promise<void> {
    const { store, pipeline, logger } = this.parts;
    const { id, model, version } = audit;
    const outcome = await performAudit(this.parts, audit, signal).catch((error: unknown) => {
      if (signal.aborted || !(error instanceof Unreachable)) throw error;
      return this.postpone(audit, error);
    });
    if (outcome === null) return;
    this.retries.forget(String(id));
    if (outcome.kind !== "repeat")
      return this.finished.next(await pipeline.transact(() => this.record(audit, outcome)));
    await pipeline.transact(() => {
      store.audits.finishAsRepeat(id, outcome.originalId, Date.now());
      const original = store.audits.find(id);
      if (original && this.isRegistered(audit)) store.tags.owe(audit.uri, original);
    });
    logger.info({ id, model, version, sameAs: outcome.originalId }, "That file has been audited already.");
  }

  /** Null while it is worth another try. */
  private postpone({ id, model, version }: StoredAudit, error: Unreachable): Outcome | null {
    const failingMs = this.retries.fail(String(id));
    if (!(error instanceof RegistryDown) && failingMs >= this.parts.config().modelFiles.retryFor)
      return failure(`${error.message} Ask for the audit again once it can be read, or raise modelFiles.timeout.`);
    this.faults.warn({ id, model, version }, "An audit is waiting for a model's file.", error);
    return null;
  }

  private record(audit: StoredAudit, { kind, report, baselineVersion, candidate }: Finding): AuditRecord {
    const { store, engine } = this.parts;
    const { id, model, version, uri, requestedAt } = audit;
    const record: AuditRecord = { id, model, version, baselineVersion, state: "done", requestedAt, report };
    store.audits.finish(record, candidate?.digest ?? null, Date.now());
    const known = store.versions.find(model, version);
    // A file that could not be run does not displace the one that the version is known by.
    if (candidate && (kind !== "failed" || !known?.digest || known.digest === candidate.digest)) {
      const accepted = kind === "first" || report.verdict === "pass" || report.verdict === "warn";
      store.versions.save({
        model,
        version,
        uri,
        source: candidate.source,
        digest: candidate.digest,
        auditId: id,
        accepted,
      });
    }
    if (this.isRegistered(audit)) store.tags.owe(uri, record);
    if (kind !== "first") engine.noteAudit(record);
    return record;
  }

  private isRegistered({ model, uri }: StoredAudit): boolean {
    const config = this.parts.config();
    return config.triggers.mlflow !== undefined && parseRegistryUri(uri)?.name === registeredName(model, config);
  }
}
