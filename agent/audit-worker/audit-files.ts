// A whole audit in the calling process. The agent runs it only inside a worker.
import { closeModels, loadOnnxModels, type LoadOptions } from "../../connectors/onnx/load-models.js";
import { readOnnxFile } from "../../connectors/onnx/onnx-file.js";
import { FASTER_RUNTIME_ADVICE } from "../../connectors/onnx/runtime.js";
import { CHECKS } from "../../src/audit/checks.js";
import { conclude } from "../../src/audit/conclude.js";
import { prepareContext } from "../../src/audit/context.js";
import { buildLedger, type Ledger } from "../../src/audit/ledger/ledger.js";
import { modeOf } from "../../src/audit/policy.js";
import type { AuditReport, AuditStep, CheckResult } from "../../src/audit/report.js";
import { runCheck } from "../../src/audit/run-checks.js";
import { Deadline } from "../../src/counterfactuals/deadline.js";
import type { AuditJob, LedgerJob } from "./messages.js";

export interface AuditObserver {
  readonly onProgress?: (step: string, fraction: number) => void;
  readonly onStep?: (step: AuditStep) => void;
}

/** @throws InputError for a file or setting that cannot be used. */
export async function auditFiles(job: AuditJob, { onProgress, onStep }: AuditObserver = {}): Promise<AuditReport> {
  const deadline = deadlineOf(job);
  const paths = [job.baseline, job.candidate];
  const steps: AuditStep[] = [];
  const timed = async <Result>(name: string, work: () => Promise<Result>): Promise<Result> => {
    const startMs = Date.now();
    onProgress?.(name, 0);
    const result = await work();
    onProgress?.(name, 1);
    const step = { name, startMs, endMs: Date.now() };
    steps.push(step);
    onStep?.(step);
    return result;
  };

  if (job.rows.length === 0) {
    await timed("load models", () => Promise.all(paths.map(readOnnxFile)));
    const summary = "There are no rows to audit the models on.";
    return { format: 1, verdict: "inconclusive", summary, device: null, checks: [], steps };
  }
  const loaded = await timed("load models", () => loadOnnxModels(paths, job.rows, loadOptionsOf(job)));
  try {
    const { models, table, device, runtime } = loaded;
    const input = { ...job, baseline: models[0], candidate: models[1], table };
    const context = await timed("score rows", () => prepareContext(input, deadline));
    const checks: CheckResult[] = [];
    for (const check of CHECKS) {
      const run = (): Promise<CheckResult> => runCheck(check, context, (done) => onProgress?.(check.name, done));
      checks.push(await (modeOf(check.name, job.settings.checks) === "off" ? run() : timed(check.name, run)));
    }
    const notes = [`Class "${context.baseline.decider.favourable}" counts as accepted; audit.favourable changes that.`];
    notes.push(...loaded.notes);
    if (runtime === "onnxruntime-web") notes.push(FASTER_RUNTIME_ADVICE);
    return { format: 1, ...conclude(checks), device, runtime, notes, checks, steps };
  } finally {
    await closeModels(loaded);
  }
}

/**
 * The advice that the job's baseline gives to the rows it refuses. It opens no other model.
 * @throws InputError for a file or setting that cannot be used, and OutOfTime past the time budget.
 */
export async function buildLedgerFile(job: LedgerJob): Promise<Ledger> {
  const deadline = deadlineOf(job);
  const loaded = await loadOnnxModels([job.baseline], job.rows, loadOptionsOf(job));
  try {
    const [model] = loaded.models;
    const input = { ...job, baseline: model, candidate: model, table: loaded.table };
    return await buildLedger(await prepareContext(input, deadline));
  } finally {
    await closeModels(loaded);
  }
}

function loadOptionsOf({ settings, kinds, protected: names }: LedgerJob): LoadOptions {
  const { device, encoding, candidateEncoding = encoding } = settings;
  return { device, kinds, protected: names, encodings: [encoding, candidateEncoding] };
}

function deadlineOf({ settings }: LedgerJob): Deadline {
  return new Deadline(performance.now() + settings.timeBudgetSeconds * 1000);
}
