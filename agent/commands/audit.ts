import { writeFileSync } from "node:fs";
import { InputError, messageOf } from "../../src/errors.js";
import { auditFromConfig } from "../audit.js";
import { withPolicy } from "../audit-policy.js";
import { formatAuditJunit } from "../audit-worker/format-junit.js";
import { formatAuditMarkdown } from "../audit-worker/format-markdown.js";
import { overallProgress } from "../audit-worker/format-progress.js";
import { formatAuditReport } from "../audit-worker/format-report.js";
import type { ConfigSource } from "../config/flags.js";
import type { OutputOptions } from "../output/options.js";
import { plainLogger, print, withProgress } from "../output/terminal.js";

export interface AuditOptions extends OutputOptions {
  /** Files to write the report to. */
  readonly markdown?: string;
  readonly junit?: string;
  /** A YAML file with the keys of the `audit` settings. */
  readonly policy?: string;
}

export async function auditCommand(configure: ConfigSource, options: AuditOptions): Promise<void> {
  const { json, markdown, junit, policy } = options;
  const config = policy === undefined ? configure() : withPolicy(configure(), policy);
  // A bad path shows before the wait, and an earlier run's pass cannot outlive an audit that breaks off.
  save("--markdown", markdown, "");
  save("--junit", junit, "");
  const report = await withProgress((show) =>
    auditFromConfig(config, plainLogger, {
      onProgress: (step, fraction) => show(step, overallProgress(step, fraction)),
    }),
  );
  await print(`${json ? JSON.stringify(report) : formatAuditReport(report).trimEnd()}\n`);
  save("--markdown", markdown, formatAuditMarkdown(report));
  save("--junit", junit, formatAuditJunit(report));
  if (report.verdict === "fail" || report.verdict === "inconclusive") process.exitCode = 1;
}

function save(flag: string, file: string | undefined, content: string): void {
  try {
    if (file !== undefined) writeFileSync(file, content);
  } catch (error) {
    throw new InputError(`Cannot write ${file}: ${messageOf(error)}. Give ${flag} a file in a folder that exists.`);
  }
}
