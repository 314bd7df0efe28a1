import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { messageOf } from "../../src/errors.js";
import { DEFAULT_MODEL } from "../../src/events/column-batch.js";
import { silentLogger } from "../../src/logger.js";
import type { ReferenceRows } from "../../src/profile/reference-rows.js";
import type { Config } from "../config/schema.js";
import { readRows, referencePaths, type RowsByModel, rowsFor } from "../read-rows.js";
import type { Findings } from "./findings.js";

/** With fewer, bins hold too few rows for a small shift to show. */
const FEW_REFERENCE_ROWS = 500;

export function checkState(findings: Findings, { state }: Config): void {
  let folder = resolve(state);
  while (!existsSync(folder)) folder = dirname(folder);
  try {
    if (!statSync(folder).isDirectory()) throw new Error(`${folder} is a file`);
    accessSync(folder, constants.W_OK | constants.X_OK);
    findings.add("state", "pass", `${state} can be written.`);
  } catch (error) {
    findings.add("state", "fail", `${state} cannot be written (${messageOf(error)}). Set state to a folder that can.`);
  }
}

/** Gives each model's reference, as the agent would choose it. */
export async function checkReferences(
  findings: Findings,
  config: Config,
): Promise<{ all: RowsByModel[]; of: (model: string) => ReferenceRows | undefined }> {
  const paths = referencePaths(config);
  if (paths.size === 0)
    findings.add("reference", "skipped", "None is set, so each model's first events will be its reference.");
  const files = new Map<string, RowsByModel>();
  for (const path of paths) {
    const rows = await checkRows(findings, "reference", path, config);
    if (rows !== undefined) files.set(path, rows);
  }
  return { all: [...files.values()], of: (model) => rowsFor(model, files.get(config.model(model).reference ?? "")) };
}

export function checkRows(
  findings: Findings,
  name: "reference" | "data",
  path: string,
  config: Config,
): Promise<RowsByModel | undefined> {
  return findings.attempt(name, async () => {
    const warnings: string[] = [];
    const logger = { ...silentLogger, warn: (_: unknown, message: string) => void warnings.push(message) };
    const byModel = await readRows(path, { ...config.columns, namesAreOptional: name === "reference" }, config, logger);
    const sizes = [...byModel].map(([model, { rows, thinning }]) => {
      const count = Math.round(rows.length * thinning);
      if (name === "reference" && count < FEW_REFERENCE_ROWS) {
        warnings.push(`With so few rows only large changes will be seen. Give at least ${FEW_REFERENCE_ROWS}.`);
      }
      return `${count} rows of ${rows.features.size} features${model === DEFAULT_MODEL ? "" : ` for ${model}`}`;
    });
    findings.add(
      name,
      warnings.length > 0 ? "warn" : "pass",
      [`${path} has ${sizes.join(", ")}.`, ...new Set(warnings)].join(" "),
    );
    return byModel;
  });
}
