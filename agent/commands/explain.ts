import type { ConfigSource } from "../config/flags.js";
import { explainFromConfig } from "../explain.js";
import { formatExplainReport } from "../output/format-explain.js";
import { formatHtml } from "../output/html.js";
import type { OutputOptions } from "../output/options.js";
import { emptyReport, saveReport, shortName } from "../output/report-file.js";
import { plainLogger, print, withProgress } from "../output/terminal.js";

export async function explainCommand(configure: ConfigSource, { json, html }: OutputOptions): Promise<void> {
  const config = configure();
  emptyReport("--html", html, [config.explain.model, config.explain.generator, config.data]);
  const report = await withProgress((onProgress) => explainFromConfig(config, plainLogger, onProgress));
  const title = `${shortName(config.explain.model)} explained on ${shortName(config.data)}`;
  saveReport("--html", html, () => formatHtml(title, { kind: "explain", report }));
  await print(`${json ? JSON.stringify(report) : formatExplainReport(report)}\n`);
}
