// One audit, from its uri to its report.
import { Unreachable } from "../../../connectors/registries/model-source.js";
import type { StoredAudit } from "../../../connectors/sqlite/audit-table.js";
import { traceAudit } from "../../../connectors/telemetry/audit-trace.js";
import type { AuditReport } from "../../../src/audit/report.js";
import { InputError, messageOf } from "../../../src/errors.js";
import { runAuditInWorker } from "../../audit-worker/run-in-worker.js";
import type { Baseline, Baselines } from "./baseline.js";
import { jobFor, ledgerKey } from "./job.js";
import type { ModelFile, ModelFiles } from "./model-files.js";
import { repeatedAudit, wasAskedFor } from "./repeats.js";
import type { Surroundings } from "./surroundings.js";

export interface Finding {
  /** `first`: it had nothing to be compared with, which is no cause for an alert. `failed`: an error ended it. */
  readonly kind: "done" | "first" | "failed";
  readonly report: AuditReport;
  readonly baselineVersion: string | null;
  /** Null when it could not be read. */
  readonly candidate: ModelFile | null;
}

export type Outcome = Finding | { readonly kind: "repeat"; readonly originalId: number };

export type AuditParts = Surroundings & { readonly files: ModelFiles; readonly baselines: Baselines };

const NO_BASELINE =
  "No earlier version's file is known, so this one is now the baseline. Set baseline to audit the first update too.";
const SAME_FILE =
  "The update names the baseline's own file, so there is nothing to compare. Give each version a file of its own.";
const NO_ROWS =
  "The model has sent no events to audit on. Send the update again once it has, or give a reference file.";

function inconclusive(summary: string): AuditReport {
  return { format: 1, verdict: "inconclusive", summary, device: null, checks: [], steps: [] };
}

export function failure(summary: string): Finding {
  return { kind: "failed", report: inconclusive(summary), baselineVersion: null, candidate: null };
}

/** Any error becomes an inconclusive report, except Unreachable and an abort, which leave the audit to be run again. */
export async function performAudit(parts: AuditParts, audit: StoredAudit, signal: AbortSignal): Promise<Outcome> {
  const { id, model, version } = audit;
  let candidate: ModelFile | null = null;
  let baseline: Baseline | null = null;
  const found = (kind: Finding["kind"], report: AuditReport): Finding => ({
    kind,
    report: withSourceNames(report, [candidate, baseline?.file]),
    baselineVersion: kind === "first" ? null : (baseline?.version ?? null),
    candidate,
  });
  try {
    candidate = await parts.files.fetch(audit.uri, model, { signal });
    baseline = await parts.baselines.before(model, version, { signal, alongside: candidate });
    const originalId = repeatedAudit(parts.store, audit, candidate.digest, baseline?.version ?? null);
    if (originalId !== undefined) return { kind: "repeat", originalId };
    if (baseline === null) return found("first", inconclusive(NO_BASELINE));
    if (baseline.file.source === candidate.source && baseline.file.digest === candidate.digest)
      return found(wasAskedFor(audit) ? "done" : "first", inconclusive(SAME_FILE));
    const job = jobFor(parts, model, baseline);
    if (job === null) return found("done", inconclusive(NO_ROWS));

    const ledger = parts.store.ledgers.find(ledgerKey(parts, model, baseline));
    const whole = { ...job, candidate: candidate.path, ledger };
    const facts = { baselineVersion: baseline.version, rows: job.rows.length, storedLedger: ledger !== undefined };
    parts.logger.info({ id, model, version, ...facts }, "Audit started.");
    const report = await traceAudit(
      { model, version },
      () => parts.runAudit?.(whole, signal) ?? runAuditInWorker(whole, { signal }),
    );
    return found("done", baseline.note ? { ...report, notes: [baseline.note, ...(report.notes ?? [])] } : report);
  } catch (error) {
    if (signal.aborted || error instanceof Unreachable) throw error;
    if (error instanceof InputError) return found("failed", inconclusive(error.message));
    parts.logger.error({ id, model, version, error: (error as Error).stack }, "An audit failed unexpectedly.");
    return found("failed", inconclusive(`The audit failed unexpectedly: ${messageOf(error)}`));
  }
}

/** The worker knows the files only by their copies' paths, which mean nothing to a reader. */
function withSourceNames(report: AuditReport, files: readonly (ModelFile | null | undefined)[]): AuditReport {
  return renamePaths(
    report,
    files.flatMap((file) => (file ? [[file.path, file.source] as const] : [])),
  );
}

/** A copy of plain JSON with each path replaced wherever a text has it. */
export function renamePaths<Json>(json: Json, renames: readonly (readonly [from: string, to: string])[]): Json {
  const rename = (text: string): string => renames.reduce((now, [from, to]) => now.replaceAll(from, () => to), text);
  const text = JSON.stringify(json, (_key, value: unknown) => (typeof value === "string" ? rename(value) : value));
  return JSON.parse(text) as Json;
}
