import { resolve } from "node:path";
import { InputError } from "../../src/errors.js";
import type { ConfigSource } from "../config/flags.js";
import { formatTrainReport } from "../output/format-train.js";
import { formatHtml } from "../output/html.js";
import type { OutputOptions } from "../output/options.js";
import { emptyReport, saveReport, shortName } from "../output/report-file.js";
import { plainLogger, print, progressLines, withProgress } from "../output/terminal.js";
import { checkOut } from "../train/out-file.js";
import { inputsOf, trainFromConfig } from "../train/train.js";

export interface TrainOptions extends OutputOptions {
  /** The configuration file. */
  readonly config?: string;
}

export async function trainCommand(configure: ConfigSource, { json, html, config: file }: TrainOptions): Promise<void> {
  const config = configure();
  const { out } = config.train;
  if (out !== undefined && html !== undefined && resolve(out) === resolve(html))
    throw new InputError("--out and --html name one file. Give the report a name of its own.");
  if (out !== undefined) checkOut(out, [file]);
  emptyReport("--html", html, [...inputsOf(config), out, file]);
  const report = await withProgress((show) =>
    trainFromConfig(config, plainLogger, process.stderr.isTTY ? show : progressLines()),
  );
  await print(`${json ? JSON.stringify(report) : formatTrainReport(report)}\n`);
  const title = `${report.out} trained on ${shortName(config.data)}`;
  saveReport("--html", html, () => formatHtml(title, { kind: "train", report }));
  const verdict = report.audit?.verdict;
  if (verdict === "fail" || verdict === "inconclusive") process.exitCode = 1;
}
