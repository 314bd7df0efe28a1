import type { ConfigSource } from "../config/flags.js";
import { print, printable, withProgress } from "../output/terminal.js";
import { checkSetup } from "../setup/check-setup.js";
import type { CheckReport } from "../setup/findings.js";

export interface CheckOptions {
  readonly json?: boolean;
  readonly config?: string;
}

/** Not 1, which is an audit's. */
const BAD_INPUT = 2;
const VERDICTS = { pass: "Ready.", warn: "Ready, with warnings.", fail: "Not ready." };

export async function checkCommand(configure: ConfigSource, { json, config }: CheckOptions): Promise<void> {
  const report = await withProgress(() => checkSetup(configure, config));
  await print(`${json ? JSON.stringify(report) : formatReport(report)}\n`);
  if (report.verdict === "fail") process.exitCode = BAD_INPUT;
}

function formatReport({ verdict, checks }: CheckReport): string {
  const lines = checks.map(({ name, status, summary }) => {
    const lead = `${(status === "fail" || status === "warn" ? status.toUpperCase() : status).padEnd(9)}${name.padEnd(11)}`;
    return lead + summary.replaceAll("\n", `\n${" ".repeat(lead.length)}`);
  });
  return printable([...lines, "", VERDICTS[verdict]].join("\n"));
}
