// A whole audit in the calling process. The agent runs it only inside a worker.
import { readGeneratorFile } from "../../connectors/files/generator-file.js";
import { closeModels, type LoadedModels, loadOnnxModels } from "../../connectors/onnx/load-models.js";
import { readOnnxFile } from "../../connectors/onnx/onnx-file.js";
import { FASTER_RUNTIME_ADVICE } from "../../connectors/onnx/runtime.js";
import { CHECKS } from "../../src/audit/checks.js";
import { conclude } from "../../src/audit/conclude.js";
import { prepareContext } from "../../src/audit/context.js";
import { buildLedger, type Ledger } from "../../src/audit/ledger/ledger.js";
import { modeOf } from "../../src/audit/policy.js";
import { generatorOf } from "../../src/audit/realistic/generator-path.js";
import type { AuditReport, AuditStep, CheckResult } from "../../src/audit/report.js";
import { runCheck } from "../../src/audit/run-checks.js";
import { Deadline } from "../../src/counterfactuals/deadline.js";
import type { Supplied } from "../../src/counterfactuals/psce/samplers/choose.js";
import { samplerFiles } from "../sampler-files.js";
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
  const stored = generatorOf(job.settings);
  const generator = stored === undefined ? undefined : await readGeneratorFile(stored, job.settings.realistic.method);
  const loaded = await timed("load models", () => loadWithSamplerFiles(job, paths));
  try {
    const { models, table, device, runtime, supplied } = loaded;
    const input = { ...job, baseline: models[0], candidate: models[1], table, supplied, generator };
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
  const loaded = await loadWithSamplerFiles(job, [job.baseline]);
  try {
    const [model] = loaded.models;
    const input = { ...job, baseline: model, candidate: model, table: loaded.table, supplied: loaded.supplied };
    return await buildLedger(await prepareContext(input, deadline));
  } finally {
    await closeModels(loaded);
  }
}

/** The versions come first among the models. An ensemble's members are read as the baseline is. */
async function loadWithSamplerFiles(
  { rows, settings, kinds, protected: names }: LedgerJob,
  versions: readonly string[],
): Promise<LoadedModels & { supplied: Supplied }> {
  const hasLedger = modeOf("recourse-ledger", settings.checks) !== "off";
  const { paths, ...sigmas } = await samplerFiles(hasLedger ? settings.ledger.psce : undefined);
  const { device, encoding, candidateEncoding = encoding } = settings;
  const encodings = [...[encoding, candidateEncoding].slice(0, versions.length), ...paths.map(() => encoding)];
  const loaded = await loadOnnxModels([...versions, ...paths], rows, { device, kinds, protected: names, encodings });
  return { ...loaded, supplied: { ...sigmas, ensemble: loaded.models.slice(versions.length) } };
}

function deadlineOf({ settings }: LedgerJob): Deadline {
  return new Deadline(performance.now() + settings.timeBudgetSeconds * 1000);
}
