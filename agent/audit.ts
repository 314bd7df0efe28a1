import type { AuditReport } from "../src/audit/report.js";
import { InputError } from "../src/errors.js";
import type { ColumnBatch } from "../src/events/column-batch.js";
import type { Logger } from "../src/logger.js";
import { type AuditJob, runAuditInWorker, type WorkerOptions } from "./audit-worker/run-in-worker.js";
import type { Config } from "./config/schema.js";
import { readOneModel } from "./read-rows.js";

/** Audits the configured candidate against the baseline on the rows of a file. */
export async function auditFromConfig(
  config: Config,
  logger: Logger,
  options: WorkerOptions = {},
): Promise<AuditReport> {
  const { baseline, candidate, data } = config;
  if (baseline === undefined || candidate === undefined || data === undefined) {
    const absent = Object.entries({ baseline, candidate, data }).filter(([, path]) => path === undefined);
    throw new InputError(
      `An audit needs two ONNX files and a file of rows. Add ${absent.map(([name]) => `--${name} FILE`).join(" and ")}.`,
    );
  }
  const { rows } = await readOneModel(data, config, logger);
  return runAuditInWorker(auditJobOf(config, rows, baseline, candidate), options);
}

export function auditJobOf(config: Config, rows: ColumnBatch, baseline: string, candidate: string): AuditJob {
  const { kinds, positive, threshold, audit: settings, protected: names } = config.model(rows.model);
  return {
    baseline,
    candidate,
    rows,
    kinds,
    positive,
    threshold,
    settings,
    protected: names ?? [...rows.attributes.keys()],
  };
}
