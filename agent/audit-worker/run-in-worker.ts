// The agent's side of an audit. Nothing here loads ONNX Runtime.
import { type ChildProcess, fork } from "node:child_process";
import { createRequire } from "node:module";
import { constants, setPriority } from "node:os";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Ledger } from "../../src/audit/ledger/ledger.js";
import type { AuditReport, AuditStep } from "../../src/audit/report.js";
import { InputError } from "../../src/errors.js";
import {
  type AuditJob,
  type LedgerJob,
  OUT_OF_MEMORY,
  WATCHDOG_FD,
  type WorkerMessage,
  type WorkerTask,
} from "./messages.js";

export type { AuditJob } from "./messages.js";

export interface WorkerOptions {
  readonly signal?: AbortSignal;
  /** `fraction` is the share of that step that is done. */
  readonly onProgress?: (step: string, fraction: number) => void;
}

/** The worker stops by itself at the budget. This much later it is taken to hang. */
const GRACE_MS = 5000;
const NICENESS = {
  /** A third of a normal process's share of a busy core: serving comes first, yet an audit still ends. */
  audit: process.platform === "win32" ? constants.priority.PRIORITY_BELOW_NORMAL : 5,
  /** Nobody waits for a ledger. */
  ledger: constants.priority.PRIORITY_LOW,
};
const KEPT_STDERR_CHARACTERS = 8192;

type Result = Extract<WorkerMessage, { type: "report" | "ledger" }>;
/** Why a worker gave no result. */
type Fault = { readonly fault: string };

/**
 * Audits two model files in a process of its own, which is gone by the time the promise settles.
 * A worker that crashes, hangs or outgrows its memory cap gives an inconclusive report.
 * @throws InputError for a file or setting that cannot be used, and the signal's reason on abort.
 */
export async function runAuditInWorker(job: AuditJob, options: WorkerOptions = {}): Promise<AuditReport> {
  const startMs = Date.now();
  const steps: AuditStep[] = [];
  const result = await runTask({ kind: "audit", job }, options, (step) => steps.push(step));
  if ("report" in result) return result.report;
  steps.push({ name: "unfinished", startMs: steps.at(-1)?.endMs ?? startMs, endMs: Date.now() });
  return { format: 1, verdict: "inconclusive", summary: faultOf(result), device: null, checks: [], steps };
}

/** Builds the baseline's ledger under an audit's limits. Any failure throws. */
export async function buildLedgerInWorker(job: LedgerJob, signal: AbortSignal): Promise<Ledger> {
  const result = await runTask({ kind: "ledger", job }, { signal });
  if ("ledger" in result) return result.ledger;
  throw new Error(faultOf(result));
}

function faultOf(result: Result | Fault): string {
  return "fault" in result ? result.fault : "The audit's process gave the wrong kind of result.";
}

async function runTask(
  task: WorkerTask,
  { signal, onProgress }: WorkerOptions,
  onStep?: (step: AuditStep) => void,
): Promise<Result | Fault> {
  const { timeBudgetSeconds, maxMemoryMb } = task.job.settings;
  signal?.throwIfAborted();

  const child = startWorker(maxMemoryMb, NICENESS[task.kind]);
  const outOfMemory = `The audit outgrew its ${maxMemoryMb} MB of memory. Raise audit.maxMemoryMb or lower audit.rows.`;
  const outOfTime = `The audit ran out of its ${timeBudgetSeconds} s. Raise audit.timeBudgetSeconds or lower audit.rows.`;
  let outcome: Result | InputError | string | undefined;
  let stderr = "";
  const end = (result?: typeof outcome): void => {
    outcome ??= result;
    child.kill("SIGKILL");
  };

  child.on("message", (message: WorkerMessage) => {
    if (message.type === "progress") onProgress?.(message.step, message.fraction);
    else if (message.type === "step") onStep?.(message.step);
    else if (message.type === "report" || message.type === "ledger") end(message);
    else if (message.type === "bad-input") end(new InputError(message.message));
    else end(`The audit's process failed: ${message.message}`);
  });
  child.on("error", (error) => end(`The audit's process failed: ${error.message}`));
  child.stderr?.on("data", (chunk: Buffer) => (stderr = (stderr + chunk.toString()).slice(-KEPT_STDERR_CHARACTERS)));
  child.stdio[WATCHDOG_FD]?.on("error", () => end());
  child.stdio[WATCHDOG_FD]?.on("data", (chunk: Buffer) => chunk.includes(OUT_OF_MEMORY) && end(outOfMemory));

  const abort = (): void => end();
  const timer = setTimeout(() => end(outOfTime), timeBudgetSeconds * 1000 + GRACE_MS);
  signal?.addEventListener("abort", abort);
  let exit: string;
  try {
    exit = await new Promise((resolve) => {
      child.once("close", (code, killedBy) => resolve(killedBy ?? `exit code ${code}`));
      // A failed send means that the child has gone, which "close" reports.
      if (child.connected) child.send(task, () => undefined);
    });
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
    end();
  }

  signal?.throwIfAborted();
  if (outcome instanceof InputError) throw outcome;
  if (typeof outcome === "object") return outcome;
  const died = stderr.includes("heap out of memory") ? outOfMemory : `The audit's process died (${exit}).`;
  return { fault: outcome ?? died };
}

function startWorker(maxMemoryMb: number, niceness: number): ChildProcess {
  const fromSources = import.meta.url.endsWith(".ts");
  const entry = fileURLToPath(new URL(fromSources ? "worker.ts" : "worker.js", import.meta.url));
  const child = fork(entry, [String(process.pid), String(maxMemoryMb)], {
    execArgv: [`--max-old-space-size=${maxMemoryMb}`, ...(fromSources ? ["--import", tsxLoader()] : [])],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "pipe", "ipc", "pipe"],
  });
  try {
    if (child.pid !== undefined) setPriority(child.pid, niceness);
  } catch {
    // Refused when the agent itself already runs lower than that, which is just as good.
  }
  return child;
}

/** Resolved from here, since the working directory may be anywhere. */
function tsxLoader(): string {
  return pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href;
}
