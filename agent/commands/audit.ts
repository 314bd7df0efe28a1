import { auditFromConfig } from "../audit.js";
import { withPolicy } from "../audit-policy.js";
import { formatAuditJunit } from "../audit-worker/format-junit.js";
import { formatAuditMarkdown } from "../audit-worker/format-markdown.js";
import { overallProgress } from "../audit-worker/format-progress.js";
import { formatAuditReport } from "../audit-worker/format-report.js";
import type { ConfigSource } from "../config/flags.js";
import { formatHtml } from "../output/html.js";
import type { OutputOptions } from "../output/options.js";
import { emptyReport, saveReport, shortName } from "../output/report-file.js";
import { plainLogger, print, withProgress } from "../output/terminal.js";

export interface AuditOptions extends OutputOptions {
  /** Files to write the report to. */
  readonly markdown?: string;
  readonly junit?: string;
  /** A YAML file with the keys of the `audit` settings. */
  readonly policy?: string;
}

export async function auditCommand(configure: ConfigSource, options: AuditOptions): Promise<void> {
  const { json, html, markdown, junit, policy } = options;
  const config = policy === undefined ? configure() : withPolicy(configure(), policy);
  const { baseline, candidate, data } = config;
  for (const [name, file] of Object.entries({ html, markdown, junit }))
    emptyReport(`--${name}`, file, [baseline, candidate, data, policy, config.audit.generator]);
  const report = await withProgress((show) =>
    auditFromConfig(config, plainLogger, {
      onProgress: (step, fraction) => show(step, overallProgress(step, fraction)),
    }),
  );
  await print(`${json ? JSON.stringify(report) : formatAuditReport(report).trimEnd()}\n`);
  const title = `Audit of ${shortName(candidate)} against ${shortName(baseline)}`;
  saveReport("--html", html, () => formatHtml(title, { kind: "audit", report }));
  saveReport("--markdown", markdown, () => formatAuditMarkdown(report));
  saveReport("--junit", junit, () => formatAuditJunit(report));
  if (report.verdict === "fail" || report.verdict === "inconclusive") process.exitCode = 1;
}
