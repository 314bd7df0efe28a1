import { closeModels, loadOnnxModels } from "../connectors/onnx/load-models.js";
import { FASTER_RUNTIME_ADVICE } from "../connectors/onnx/runtime.js";
import { explainRows } from "../src/counterfactuals/explain/explain-rows.js";
import type { Cells, ExplainReport, Explanation } from "../src/counterfactuals/explain/report.js";
import type { ExplainSettings } from "../src/counterfactuals/explain-settings.js";
import { bindFor } from "../src/counterfactuals/generative/binding.js";
import { isDrawingMethod } from "../src/counterfactuals/generative/settings.js";
import { type Constraints, spaceOf } from "../src/counterfactuals/space.js";
import { InputError } from "../src/errors.js";
import { type ColumnBatch, concatBatches, selectRows } from "../src/events/column-batch.js";
import type { Logger } from "../src/logger.js";
import { type Row, rowAt, rowsBetween } from "../src/models/rows.js";
import { cellOf, type Table } from "../src/models/table.js";
import { spelledAs } from "../src/pipeline/model-reference.js";
import type { Config, ModelConfig } from "./config/schema.js";
import { type ExplainData, readExplainData } from "./explain-data.js";
import { generatorFor } from "./explain-generator.js";
import { readReferences } from "./read-rows.js";
import { samplerFiles } from "./sampler-files.js";

/** Explains the configured rows of a file, in the calling process. */
export async function explainFromConfig(
  config: Config,
  logger: Logger,
  onProgress?: (step: string, fraction: number) => void,
): Promise<ExplainReport> {
  const { data: path, explain: settings } = config;
  if (settings.model === undefined || path === undefined || settings.rows === undefined) {
    const needed = { "--model FILE": settings.model, "--data FILE": path, "--rows FIRST-LAST": settings.rows };
    const absent = Object.entries(needed).flatMap(([flag, value]) => (value === undefined ? [flag] : []));
    throw new InputError(`To explain takes an ONNX file and rows of a data file. Add ${absent.join(" and ")}.`);
  }
  checkCombination(settings);
  const { paths, ...sigmas } = await samplerFiles(settings.method === "psce" ? settings.psce : undefined);
  const files = [settings.model, ...paths];
  const fitted = await generatorFor(settings, logger);
  onProgress?.("reading", 0);
  const data = await readExplainData(path, settings.rows, config, logger);
  const own = config.model(data.sample.model);
  const file = (await readReferences(config, logger))(data.sample.model);
  const reference = file && spelledAs(file, data.sample).rows;
  const { batch, referenceCount, indexOfLine } = joinRows(data, reference);

  const options = {
    device: own.audit.device,
    kinds: own.kinds,
    encodings: files.map(() => own.audit.encoding),
    protected: own.protected,
  };
  const loaded = await loadOnnxModels(files, batch, options);
  try {
    const { models, table, device, runtime } = loaded;
    for (const note of loaded.notes) logger.warn({}, note);
    if (runtime === "onnxruntime-web") logger.warn({}, FASTER_RUNTIME_ADVICE);
    const space = spaceOf(table, models, constraintsOf(own, batch));
    const findings = await explainRows({
      model: models[0],
      rule: { positive: own.positive, threshold: own.threshold, favourable: own.audit.favourable },
      space,
      generator: fitted && bindFor(fitted, table.features, space, models),
      features: table.features,
      supplied: { ...sigmas, ensemble: models.slice(1) },
      reference: rowsBetween(table.rows, 0, referenceCount),
      rows: data.chosen.flatMap(({ number, line }) => {
        const index = indexOfLine.get(line);
        return index === undefined ? [] : [{ number, origin: rowAt(table.rows, index) }];
      }),
      cellsOf: (row) => cellsAsRead(table, batch, row),
      settings,
      search: own.audit,
      onProgress,
    });
    const unread = data.chosen.flatMap(({ number, fault }): Explanation[] => {
      const none = ["shap", "rule"].includes(settings.method) ? {} : { counterfactuals: [] };
      return fault ? [{ row: number, prediction: null, score: null, features: {}, ...none, note: fault }] : [];
    });
    const explanations = [...findings.explanations, ...unread].sort((a, b) => a.row - b.row);
    return { format: 1, method: settings.method, device, runtime, ...findings, explanations };
  } finally {
    await closeModels(loaded);
  }
}

function checkCombination({ method, attributions, costsFromAttributions, target }: ExplainSettings): void {
  if (method === "rule" && target !== undefined) {
    throw new InputError("A rule explains the class that a row has. Leave the target out, or choose another method.");
  }
  if (["shap", "rule"].includes(method) && attributions !== undefined) {
    throw new InputError("Attributions are compared with counterfactuals. Leave them out, or choose another method.");
  }
  if (costsFromAttributions && attributions === undefined) {
    throw new InputError(
      "Costs from attributions need attributions. Add --attributions shap, or set explain.attributions.",
    );
  }
  if (costsFromAttributions && isDrawingMethod(method)) {
    throw new InputError(`${method} ranks by the number of changes, not by cost. Use --method counterfactual.`);
  }
}

/** One batch for the model to be loaded on: the reference, then the chosen rows that are not among it. */
function joinRows(
  { batches, sample }: ExplainData,
  reference: ColumnBatch = sample,
): { batch: ColumnBatch; referenceCount: number; indexOfLine: Map<number, number> } {
  const indexOfLine = new Map(reference === sample ? Array.from(sample.positions, (line, index) => [line, index]) : []);
  let next = reference.length;
  const others = batches.map((batch) => {
    const rows = Uint32Array.from(batch.positions.keys()).filter((row) => !indexOfLine.has(batch.positions[row]));
    for (const row of rows) indexOfLine.set(batch.positions[row], next++);
    return selectRows(batch, rows);
  });
  const joined = concatBatches([reference, ...others]);
  // The data file says what the features are and in which order, whatever else a reference holds.
  const names = [...sample.features.keys()];
  const features = new Map(
    [...joined.features]
      .filter(([name]) => names.includes(name))
      .sort(([a], [b]) => names.indexOf(a) - names.indexOf(b)),
  );
  return { batch: { ...joined, features }, referenceCount: reference.length, indexOfLine };
}

export function constraintsOf({ audit, protected: names }: ModelConfig, rows: ColumnBatch): Constraints {
  const guarded = audit.changeProtected ? [] : (names ?? [...rows.attributes.keys()]);
  // An attribute is no input of the model, so it stays as it is anyway.
  const immutable = [...audit.immutable, ...guarded].filter(
    (name) => rows.features.has(name) || !rows.attributes.has(name),
  );
  return { ...audit, immutable };
}

/** A table holds every category as text. Those that the file gave as numbers go back as numbers. */
function cellsAsRead({ features }: Table, batch: ColumnBatch, row: Row): Cells {
  return Object.fromEntries(
    features.map((feature, j) => {
      const cell = cellOf(feature, row[j]);
      const isNumber = cell !== null && batch.features.get(feature.name)?.texts.length === 0;
      return [feature.name, isNumber ? Number(cell) : cell];
    }),
  );
}
