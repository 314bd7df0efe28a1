// A parent for a test to kill. It prints once its worker is busy searching.
import { runAuditInWorker } from "../../../agent/audit-worker/run-in-worker.js";
import { endlessJob } from "./support.js";

await runAuditInWorker(endlessJob({ timeBudgetSeconds: 100 }), {
  onProgress: (step) => step === "cost-of-recourse" && console.log("searching"),
});
