// The entry point of an audit's process. It takes one job and sends one result; the parent then ends it.
import { InputError, messageOf } from "../../src/errors.js";
import { auditFiles } from "./audit-files.js";
import type { AuditJob, WorkerMessage } from "./messages.js";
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

process.on("message", (job: AuditJob) => {
  auditFiles(job, { onProgress, onStep: (step) => send({ type: "step", step }) }).then(
    (report) => send({ type: "report", report }),
    (error: unknown) => send({ type: error instanceof InputError ? "bad-input" : "crash", message: messageOf(error) }),
  );
});
