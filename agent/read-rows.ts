// Reads whole files into memory, within a cap: references, and the rows of an audit.
import type { ColumnSettings } from "../connectors/files/columns.js";
import { InputError } from "../src/errors.js";
import { DEFAULT_MODEL } from "../src/events/column-batch.js";
import { LIMITS } from "../src/events/limits.js";
import { type Logger, silentLogger } from "../src/logger.js";
import { ReferenceCollector, type ReferenceRows } from "../src/profile/reference-rows.js";
import { ColumnGate } from "../src/windows/column-gate.js";
import type { Config } from "./config/schema.js";
import { DecodedFile, type ReferenceFileOf } from "./decoded-file.js";

export type RowsByModel = ReadonlyMap<string, ReferenceRows>;

/** A file's rows by model, with its late labels. Rows that cannot be read are skipped with a warning, unless that leaves none. */
export async function readRows(
  path: string,
  columns: ColumnSettings,
  config: Config,
  logger: Logger,
): Promise<RowsByModel> {
  const models = new Map<string, { collector: ReferenceCollector; gate: ColumnGate }>();
  const isReference = columns.namesAreOptional;
  const file = new DecodedFile(path, config, isReference ? undefined : () => readReferences(config, silentLogger));
  for await (const { batches } of file.stretches(columns)) {
    for (const rows of batches) {
      const model = models.get(rows.model) ?? { collector: new ReferenceCollector(), gate: ColumnGate.open() };
      if (models.set(rows.model, model).size > LIMITS.models)
        throw new InputError(`${path} has more than ${LIMITS.models} models. Check its model column.`);
      model.collector.add(model.gate.admit(rows));
    }
  }
  if (models.size === 0) throw new InputError(`${path} has no usable rows.${file.cause}`);
  file.warnOfSkipped(logger);
  const byModel = new Map<string, ReferenceRows>();
  for (const [name, { collector }] of models) {
    const sample = collector.finish("file");
    if (sample !== null) byModel.set(name, { ...sample, rows: file.labels.join(sample.rows) });
  }
  if (file.labels.size > 0 && file.labels.joined === 0)
    logger.warn({ file: path }, `No late label in ${path} has the model and id of a prediction in it.`);
  return byModel;
}

/** The rows of a file that must hold those of a single model. */
export async function readOneModel(path: string, config: Config, logger: Logger): Promise<ReferenceRows> {
  const byModel = await readRows(path, config.columns, config, logger);
  if (byModel.size > 1) {
    throw new InputError(
      `${path} has rows of several models (${[...byModel.keys()].slice(0, 5).join(", ")}). Give a file of one model's rows.`,
    );
  }
  const [only] = byModel.values();
  return only;
}

/** A model takes the rows under its name, or else those of a one-model file. */
export function rowsFor(model: string, file: RowsByModel | undefined): ReferenceRows | undefined {
  return file?.get(model) ?? file?.get(DEFAULT_MODEL) ?? (file?.size === 1 ? [...file.values()][0] : undefined);
}

export function referencePaths(config: Config): Set<string> {
  const models = [config, ...config.namedModels.map((name) => config.model(name))];
  return new Set(models.flatMap(({ reference }) => reference ?? []));
}

/** Reads every configured reference file. */
export async function readReferences(config: Config, logger: Logger): Promise<ReferenceFileOf> {
  const files = new Map<string, RowsByModel>();
  for (const path of referencePaths(config))
    files.set(path, await readRows(path, { ...config.columns, namesAreOptional: true }, config, logger));
  return (model) => rowsFor(model, files.get(config.model(model).reference ?? ""));
}
