import { setTimeout } from "node:timers/promises";
import { Subject } from "rxjs";
import type { StoredAudit } from "../../connectors/sqlite/audit-table.js";
import type { StateStore } from "../../connectors/sqlite/state-store.js";
import { traceAudit } from "../../connectors/telemetry/audit-trace.js";
import type { AuditRecord, AuditReport } from "../../src/audit/report.js";
import { InputError } from "../../src/errors.js";
import { protectedColumn, protectedNames } from "../../src/outcomes/groups.js";
import type { Engine } from "../../src/pipeline/engine.js";
import type { Pipeline } from "../../src/pipeline/pipeline.js";
import { runAuditInWorker } from "../audit-worker/run-in-worker.js";
import type { Config } from "../config/schema.js";
import { chooseBaseline, locateModelFile, realPath } from "./model-files.js";

const RECENT_ROWS = 4096;
/** An update can overtake the events on another partition, so it waits this long for the model to have rows. */
const WAIT_FOR_ROWS_MS = 30_000;
const POLL_MS = 500;

interface Outcome {
  readonly report: AuditReport;
  readonly baselineVersion: string | null;
  /** Whether its file may be a later audit's baseline. */
  readonly usable: boolean;
}

function inconclusive(summary: string): AuditReport {
  return { format: 1, verdict: "inconclusive", summary, device: null, checks: [], steps: [] };
}

/** Works through the queued audits, one at a time. One that a stop interrupts stays queued for the next start. */
export class AuditRunner {
  readonly finished = new Subject<AuditRecord>();

  constructor(
    private readonly engine: Engine,
    private readonly pipeline: Pipeline,
    private readonly store: StateStore,
    private readonly config: () => Config,
  ) {}

  async run(signal: AbortSignal): Promise<void> {
    try {
      for (;;) {
        const audit = this.store.audits.queued().find((queued) => this.isDue(queued));
        await (audit === undefined ? setTimeout(POLL_MS, undefined, { signal }) : this.complete(audit, signal));
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }

  private isDue({ model, requestedAt }: StoredAudit): boolean {
    return Boolean(this.engine.models.get(model)?.windows) || Date.now() - Date.parse(requestedAt) > WAIT_FOR_ROWS_MS;
  }

  private async complete(audit: StoredAudit, signal: AbortSignal): Promise<void> {
    const { report, baselineVersion, usable } = await this.perform(audit, signal).catch((error: unknown): Outcome => {
      if (!(error instanceof InputError)) throw error;
      return { report: inconclusive(error.message), baselineVersion: null, usable: false };
    });
    const record: AuditRecord = { ...audit, state: "done", baselineVersion, report };
    const isFirstVersion = usable && baselineVersion === null;
    await this.pipeline.transact(() => {
      this.store.audits.finish(record, usable);
      if (!isFirstVersion) this.engine.noteAudit(record);
    });
    this.finished.next(record);
  }

  private async perform(audit: StoredAudit, signal: AbortSignal): Promise<Outcome> {
    const config = this.config();
    const model = this.engine.models.get(audit.model);
    const candidate = locateModelFile(audit.uri, audit.model, config);
    const baseline = chooseBaseline(
      audit,
      model?.windows?.liveVersions() ?? [],
      this.store.audits.usable(audit.model),
      config,
    );
    if (baseline === null) {
      const summary =
        "No earlier version's file is known, so this one is now the baseline. Set baseline to audit the first update too.";
      return { report: inconclusive(summary), baselineVersion: null, usable: true };
    }
    if (realPath(baseline.path) === candidate) {
      const summary =
        "The update names the baseline's own file, so there is nothing to compare. Give each version a file of its own.";
      return { report: inconclusive(summary), baselineVersion: baseline.version, usable: true };
    }
    const rows = model?.recentRows(RECENT_ROWS);
    if (!rows) {
      const summary =
        "The model has sent no events to audit on. Send the update again once it has, or give a reference file.";
      return { report: inconclusive(summary), baselineVersion: baseline.version, usable: true };
    }
    const { kinds, positive, threshold, audit: settings, protected: names = null } = config.model(audit.model);
    const pinnedKinds = model?.windows?.profile.features.map(({ schema }) => [schema.name, schema.kind] as const);
    const job = {
      baseline: baseline.path,
      candidate,
      rows,
      kinds: new Map(pinnedKinds ?? kinds),
      protected: protectedNames({ names }, rows).filter((name) => protectedColumn(rows, name)),
      positive,
      threshold,
      settings,
    };
    const report = await traceAudit({ model: audit.model, version: audit.version }, () =>
      runAuditInWorker(job, { signal }),
    );
    return { report, baselineVersion: baseline.version, usable: true };
  }
}
