import type { ConfigSource } from "../config/flags.js";
import { formatReplay } from "../output/format-replay.js";
import type { OutputOptions } from "../output/options.js";
import { emptyReport, saveReport, shortName } from "../output/report-file.js";
import { plainLogger, print, withProgress } from "../output/terminal.js";
import { REPLAY_DEFAULTS, replayFile } from "../replay.js";

export async function replayCommand(
  file: string,
  configure: ConfigSource,
  { json, html }: OutputOptions,
): Promise<void> {
  const config = configure(REPLAY_DEFAULTS);
  emptyReport("--html", html, [file, config.reference]);
  const result = await withProgress((show) =>
    replayFile(file, config, plainLogger, (fraction) => show(file, fraction)),
  );
  if (html !== undefined) {
    const { formatHtml } = await import("../output/html.js");
    const { replayReportOf } = await import("../output/html-replay.js");
    const report = await replayReportOf(result, (model) => config.model(model).alerts);
    saveReport("--html", html, () => formatHtml(`Replay of ${shortName(file)}`, report));
  }
  if (!json) return print(formatReplay(result));
  // Window by window, since a long replay of a wide model is larger than one string may be.
  const { windows, ...rest } = result;
  await print(`${JSON.stringify(rest).slice(0, -1)},"windows":[`);
  for (const [index, window] of windows.entries()) await print(`${index === 0 ? "" : ","}\n${JSON.stringify(window)}`);
  await print("]}\n");
}
