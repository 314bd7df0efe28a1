import { Worker } from "node:worker_threads";
import { OUT_OF_MEMORY, WATCHDOG_FD } from "./messages.js";

const POLL_MS = 50;

// Source text, because a thread started from a file would need the TypeScript loader when run from the sources.
const WATCH = `
  const { writeSync } = require("node:fs");
  const { parentPid, maxBytes } = require("node:worker_threads").workerData;
  setInterval(() => {
    try {
      // Throws once the parent is gone, which covers Windows, where an orphan keeps its ppid.
      process.kill(parentPid, 0);
      if (process.memoryUsage.rss() > maxBytes) writeSync(${WATCHDOG_FD}, "${OUT_OF_MEMORY}");
      else if (process.ppid === parentPid) return;
    } catch {}
    process.kill(process.pid, "SIGKILL");
  }, ${POLL_MS});
`;

/**
 * Ends this process when its parent dies or its resident memory passes the cap. It runs on a thread of its own
 * because inference blocks the main one, and it watches resident memory because tensors lie outside V8's heap.
 */
export function startWatchdog(parentPid: number, maxMemoryMb: number): void {
  const workerData = { parentPid, maxBytes: maxMemoryMb * 2 ** 20 };
  new Worker(WATCH, { eval: true, execArgv: [], workerData }).unref();
}
