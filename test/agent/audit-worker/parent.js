// A parent for a test to kill. It audits the job that it is sent, and prints once its worker is busy searching.
import { runAuditInWorker } from "../../../dist/agent/audit-worker/run-in-worker.js";

process.once("message", (job) =>
  runAuditInWorker(job, { onProgress: (step) => step === "cost-of-recourse" && console.log("searching") }),
);
