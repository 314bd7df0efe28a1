// Reads whole files into memory, within a cap: references, and the rows of an audit.
import { STANDARD_INPUT } from "../connectors/files/bytes.js";
import type { ColumnSettings } from "../connectors/files/columns.js";
import { readBatches } from "../connectors/files/file-source.js";
import { FileReader } from "../connectors/formats/file-reader.js";
import { layoutsOf } from "../connectors/formats/layouts.js";
import { InputError } from "../src/errors.js";
import { MissingValues } from "../src/events/cell-text.js";
import { DEFAULT_MODEL } from "../src/events/column-batch.js";
import { decodeMessages, type DecodeOptions } from "../src/events/decode.js";
import type { Rejection } from "../src/events/decoded.js";
import { LIMITS } from "../src/events/limits.js";
import type { Logger } from "../src/logger.js";
import { ReferenceCollector, type ReferenceRows } from "../src/profile/reference-rows.js";
import { ColumnGate } from "../src/windows/column-gate.js";
import type { Config } from "./config/schema.js";

/** For one reading of one file. A row after a line's first has a fraction added to the line, to tell it apart. */
export function fileDecodeOptions(config: Config): DecodeOptions & { readonly reader: FileReader } {
  const reader = new FileReader(config.input, layoutsOf(config.input));
  return {
    reader,
    read: reader.read,
    placeOfRow: (line, row) => line + row / 2 ** 17,
    defaultModel: config.input.model,
    partition: "file",
    missing: new MissingValues(config.columns.missing),
    ignored: config.columns.ignore,
    latestTimeMs: Infinity,
    classesOf: (model) => config.model(model),
  };
}

/** A file's rows by model. Rows that cannot be read are skipped with a warning, unless that leaves none. */
export async function readRows(
  path: string,
  columns: ColumnSettings,
  config: Config,
  logger: Logger,
): Promise<Map<string, ReferenceRows>> {
  const models = new Map<string, { collector: ReferenceCollector; gate: ColumnGate }>();
  const options = fileDecodeOptions(config);
  let skipped = 0;
  let first: Rejection | undefined;
  for await (const batch of readBatches(path, columns)) {
    const { batches, rejections } = "decoded" in batch ? batch.decoded : decodeMessages(batch.messages, options);
    skipped += rejections.length;
    first ??= rejections.at(0);
    for (const rows of batches) {
      const model = models.get(rows.model) ?? { collector: new ReferenceCollector(), gate: ColumnGate.open() };
      if (models.set(rows.model, model).size > LIMITS.models)
        throw new InputError(`${path} has more than ${LIMITS.models} models. Check its model column.`);
      model.collector.add(model.gate.admit(rows));
    }
  }
  const { unpaired } = options.reader;
  skipped += unpaired;
  const cause =
    (first === undefined ? "" : ` Line ${Math.floor(first.position)}: ${first.detail}`) +
    (unpaired === 0 ? "" : ` ${unpaired} requests or responses lack their other half.`);
  if (models.size === 0) {
    const unusable = new InputError(`${path} has no usable rows.${cause}`);
    if (!columns.recordsAreMapped || !columns.namesAreOptional || path === STANDARD_INPUT) throw unusable;
    // The mapping is for live traffic, and a reference may be a plain table all the same.
    return readRows(path, { ...columns, recordsAreMapped: false }, config, logger).catch(() =>
      Promise.reject(unusable),
    );
  }
  if (skipped > 0) logger.warn({ file: path, skipped }, `${skipped} rows of ${path} were skipped.${cause}`);
  const byModel = new Map<string, ReferenceRows>();
  for (const [name, { collector }] of models) {
    const rows = collector.finish("file");
    if (rows !== null) byModel.set(name, rows);
  }
  return byModel;
}

/** Reads every configured reference file. A model takes the rows under its name, or else those of a one-model file. */
export async function readReferences(
  config: Config,
  logger: Logger,
): Promise<(model: string) => ReferenceRows | undefined> {
  const files = new Map<string, Map<string, ReferenceRows>>();
  for (const path of [config.reference, ...config.namedModels.map((name) => config.model(name).reference)]) {
    if (path !== undefined && !files.has(path))
      files.set(path, await readRows(path, { ...config.columns, namesAreOptional: true }, config, logger));
  }
  return (model) => {
    const byModel = files.get(config.model(model).reference ?? "");
    return (
      byModel?.get(model) ?? byModel?.get(DEFAULT_MODEL) ?? (byModel?.size === 1 ? [...byModel.values()][0] : undefined)
    );
  };
}
