// The library. Whatever is exported here keeps working in every later version, so the list is short on purpose.
import type { AuditReport } from "../src/audit/report.js";
import type { ExplainReport } from "../src/counterfactuals/explain/report.js";
import { silentLogger } from "../src/logger.js";
import { layerOf, mergeTrees } from "./config/layer.js";
import { resolveConfig } from "./config/resolve.js";
import type { Settings } from "./config/schema.js";
import type { ReplayResult } from "./replay.js";

export { excir, mcir } from "../src/attribution/index.js";
export { InputError } from "../src/errors.js";

export type { Alert } from "../src/alerts/alert.js";
export type { ExcirOptions, McirOptions, McirResult } from "../src/attribution/index.js";
export type { WindowReport } from "../src/evaluation/report.js";
export type { AuditReport, ExplainReport, ReplayResult, Settings };

/**
 * Monitors a CSV, JSON or Parquet file, as `plumbline replay --json` does.
 *
 * @param settings The keys of the configuration file.
 * @throws InputError for a file or setting that cannot be used.
 * @example
 * const { alerts } = await replay("today.csv", { reference: "last-month.csv", columns: { protected: ["sex"] } });
 */
export async function replay(file: string, settings: Settings = {}): Promise<ReplayResult> {
  const { REPLAY_DEFAULTS, replayFile } = await import("./replay.js");
  return replayFile(file, resolveConfig({ defaults: REPLAY_DEFAULTS, file: layerOf(settings) }), silentLogger);
}

/**
 * Compares two ONNX files in a child process, as `plumbline audit --json` does.
 *
 * @param settings The keys of the configuration file, with the three paths.
 * @throws InputError for a file or setting that cannot be used.
 * @example
 * const { verdict } = await audit({ baseline: "v1.onnx", candidate: "v2.onnx", data: "recent.csv" });
 */
export async function audit(
  settings: Settings & { baseline: string; candidate: string; data: string },
): Promise<AuditReport> {
  const { auditFromConfig } = await import("./audit.js");
  return auditFromConfig(resolveConfig({ file: layerOf(settings) }), silentLogger);
}

/**
 * Explains rows of a file, as `plumbline explain --json` does. The model runs on the calling thread.
 *
 * @param settings The keys of the configuration file, with the ONNX file as `model` and the rows beside it.
 * @throws InputError for a file or setting that cannot be used.
 * @example
 * const { explanations } = await explain({ model: "v1.onnx", data: "recent.csv", rows: "0-49" });
 */
export async function explain({
  model,
  rows,
  ...settings
}: Settings & { model: string; data: string; rows: string | number | (string | number)[] }): Promise<ExplainReport> {
  const { explainFromConfig } = await import("./explain.js");
  const file = layerOf(mergeTrees(settings, { explain: { model, rows } }));
  return explainFromConfig(resolveConfig({ file }), silentLogger);
}
