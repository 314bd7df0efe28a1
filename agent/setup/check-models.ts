import { readGeneratorFile } from "../../connectors/files/generator-file.js";
import { closeModels, loadOnnxModels } from "../../connectors/onnx/load-models.js";
import { readOnnxFile } from "../../connectors/onnx/onnx-file.js";
import { FASTER_RUNTIME_ADVICE } from "../../connectors/onnx/runtime.js";
import { generatorOf } from "../../src/audit/realistic/generator-path.js";
import { InputError } from "../../src/errors.js";
import { BatchBuilder } from "../../src/events/batch-builder.js";
import { MissingValues } from "../../src/events/cell-text.js";
import { type ColumnBatch, DEFAULT_MODEL, rowRange, selectRows } from "../../src/events/column-batch.js";
import { UNSCORED } from "../../src/models/model.js";
import type { Config } from "../config/schema.js";
import { LOAN_MODELS, LoanSimulator } from "../demo/loan-simulator.js";
import type { Findings } from "./findings.js";

const SCORED_ROWS = 2000;

/** Each ONNX file is run on its model's rows, on the CPU. */
export async function checkModels(
  findings: Findings,
  config: Config,
  rowsOf: (model: string | null) => ColumnBatch | undefined,
): Promise<void> {
  const files = [
    ...[config.baseline, config.candidate, config.explain.model].map((path) => ({ path, model: null })),
    ...config.namedModels.map((model) => ({ path: config.model(model).baseline, model })),
  ].filter(({ path }, index, all) => path !== undefined && all.findIndex((one) => one.path === path) === index);
  if (files.length === 0)
    findings.add("model", "skipped", "No baseline is set. Audits need the live version's ONNX file.");
  for (const { path = "", model } of files) {
    await findings.attempt("model", async () => {
      const rows = rowsOf(model);
      if (rows !== undefined) return scoreRows(findings, path, rows, config, model ?? rows.model);
      await readOnnxFile(path);
      findings.add(
        "model",
        "warn",
        `${path} is an ONNX file, but was not run. Give --data or --reference for rows to try.`,
      );
    });
  }
}

export async function checkGenerators(findings: Findings, config: Config): Promise<void> {
  const audits = [config, ...config.namedModels.map((name) => config.model(name))].map(({ audit }) => audit);
  for (const [path, method] of new Map(audits.map((audit) => [generatorOf(audit), audit.realistic.method]))) {
    if (path === undefined) continue;
    const fitted = await findings.attempt("model", () => readGeneratorFile(path, method));
    if (fitted) findings.add("model", "pass", `${path} is a ${fitted.method} generator of ${fitted.rows} rows.`);
  }
}

async function scoreRows(
  findings: Findings,
  path: string,
  all: ColumnBatch,
  config: Config,
  model: string,
): Promise<void> {
  const { kinds, protected: groups, audit } = config.model(model);
  const encoding = (path === config.candidate ? audit.candidateEncoding : undefined) ?? audit.encoding;
  const rows = selectRows(all, rowRange(0, Math.min(all.length, SCORED_ROWS)));
  const loaded = await loadOnnxModels([path], rows, { kinds, protected: groups, encodings: [encoding] });
  try {
    const { labels } = await loaded.models[0].predict(loaded.table.rows);
    const scored = labels.filter((label) => label !== UNSCORED).length;
    const found = `${path} scored ${scored} of ${rows.length} rows.`;
    const fix =
      "Look for missing cells, for fractions in an integer input, and for categories that it was not trained on.";
    if (scored === 0) throw new InputError(`${found} ${fix}`);
    const notes = scored < rows.length ? [fix, ...loaded.notes] : loaded.notes;
    findings.add("model", notes.length > 0 ? "warn" : "pass", [found, ...notes].join(" "));
  } finally {
    await closeModels(loaded);
  }
}

/** Runs the demo's model, so that a fault in the user's file is not blamed on the device. */
export async function checkDevices(findings: Findings, config: Config): Promise<void> {
  const devices = new Set([DEFAULT_MODEL, ...config.namedModels].map((model) => config.model(model).audit.device));
  for (const device of devices) {
    await findings.attempt("device", async () => {
      const loaded = await loadOnnxModels([LOAN_MODELS[1]], trialRows(), { device });
      await closeModels(loaded);
      const found = `Models will run on ${loaded.device}, with ${loaded.runtime}.`;
      if (loaded.runtime === "onnxruntime-web") findings.add("device", "warn", `${found} ${FASTER_RUNTIME_ADVICE}`);
      else findings.add("device", "pass", found);
    });
  }
}

function trialRows(): ColumnBatch {
  const builder = new BatchBuilder(DEFAULT_MODEL, "", "trial", new MissingValues());
  for (const { features } of new LoanSimulator(0).next(200)) {
    const row = builder.addRow(builder.length, NaN, null);
    for (const [name, cell] of Object.entries(features)) builder.features.column(name).set(row, cell);
  }
  return builder.build();
}
