import type { ConfigSource } from "../config/flags.js";
import { explainFromConfig } from "../explain.js";
import { formatExplainReport } from "../output/format-explain.js";
import type { OutputOptions } from "../output/options.js";
import { plainLogger, print, withProgress } from "../output/terminal.js";

export async function explainCommand(configure: ConfigSource, { json }: OutputOptions): Promise<void> {
  const config = configure();
  const report = await withProgress((onProgress) => explainFromConfig(config, plainLogger, onProgress));
  await print(`${json ? JSON.stringify(report) : formatExplainReport(report)}\n`);
}
