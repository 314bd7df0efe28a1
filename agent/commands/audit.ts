import { auditFromConfig } from "../audit.js";
import { formatAuditReport } from "../audit-worker/format-report.js";
import type { ConfigSource } from "../config/flags.js";
import { plainLogger, print, withProgress } from "../output/terminal.js";

export async function auditCommand(configure: ConfigSource, json: boolean): Promise<void> {
  const config = configure();
  const report = await withProgress((onProgress) => auditFromConfig(config, plainLogger, { onProgress }));
  await print(`${json ? JSON.stringify(report) : formatAuditReport(report).trimEnd()}\n`);
  if (report.verdict === "fail" || report.verdict === "inconclusive") process.exitCode = 1;
}
