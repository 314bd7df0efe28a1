// The entry point of an audit's process. It takes one task and sends one result; the parent then ends it.
import { InputError, messageOf } from "../../src/errors.js";
import { auditFiles, buildLedgerFile } from "./audit-files.js";
import type { WorkerMessage, WorkerTask } from "./messages.js";
import { startWatchdog } from "./watchdog.js";

const [parentPid, maxMemoryMb] = process.argv.slice(2).map(Number);
startWatchdog(parentPid, maxMemoryMb);

function send(message: WorkerMessage): void {
  process.send?.(message);
}

let lastSent = "";
function onProgress(step: string, fraction: number): void {
  const state = `${step} ${Math.floor(fraction * 100)}`;
  if (state !== lastSent) send({ type: "progress", step, fraction });
  lastSent = state;
}

async function perform(task: WorkerTask): Promise<WorkerMessage> {
  if (task.kind === "ledger") return { type: "ledger", ledger: await buildLedgerFile(task.job) };
  const report = await auditFiles(task.job, { onProgress, onStep: (step) => send({ type: "step", step }) });
  return { type: "report", report };
}

process.on("message", (task: WorkerTask) => {
  perform(task).then(send, (error: unknown) =>
    send({ type: error instanceof InputError ? "bad-input" : "crash", message: messageOf(error) }),
  );
});
