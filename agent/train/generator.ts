// `plumbline train --method tvae` and `diffusion`.
import { generatorBytes, readGeneratorFile } from "../../connectors/files/generator-file.js";
import { percent } from "../../src/audit/wording.js";
import type { Column } from "../../src/counterfactuals/generative/columns.js";
import type { Fitted } from "../../src/counterfactuals/generative/fitted.js";
import { associationDifference, marginalDistance } from "../../src/counterfactuals/generative/quality.js";
import type { NetworkMethod } from "../../src/counterfactuals/generative/settings.js";
import { synthesiserOf, trainGenerator } from "../../src/counterfactuals/generative/synthesiser.js";
import { sampleRows } from "../../src/counterfactuals/sample-rows.js";
import { InputError } from "../../src/errors.js";
import { countCells } from "../../src/events/column.js";
import { type ColumnBatch, LABEL } from "../../src/events/column-batch.js";
import { type Table, tableOf } from "../../src/models/table.js";
import type { FeatureKind } from "../../src/profile/schema.js";
import { finiteOrNull } from "../../src/stats/descriptive.js";
import type { EpochRecord, TrainFindings } from "../../src/training/report.js";
import { shortName } from "../output/report-file.js";
import { readOneModel } from "../read-rows.js";
import type { Trainer, TrainJob } from "./trainer.js";

/** A label with more distinct numbers than this is a regression's. */
const MOST_CLASSES = 20;
const COMPARED_ROWS = 1000;
/** Past this, and past what two samples of so few rows differ by anyway, the marginals are called poor. */
const POOR_MARGINALS = 0.15;
const MOST_NAMED = 5;

export function generatorTrainer(method: NetworkMethod): Trainer {
  return async (job) => {
    const { config, logger, onProgress } = job;
    const { model, seed, epochs, generator: settings } = config.train;
    const { rows } = await readOneModel(job.data, config, logger);
    const { table, hasLabel } = tableWithLabel(rows, config.model(rows.model).kinds);
    const history: EpochRecord[] = [];
    onProgress("training", 0);
    const fitted = await trainGenerator(method, table, {
      ...{ settings, seed, epochs, hasLabel },
      onEpoch({ epochs: all, ...record }) {
        history.push(record);
        onProgress(`epoch ${record.epoch} of ${all}, loss ${record.loss.toPrecision(3)}`, record.epoch / all);
      },
    });
    await job.save(generatorBytes(fitted), async (draft) => void (await readGeneratorFile(draft)));
    const features = `${rows.features.size} ${rows.features.size === 1 ? "feature" : "features"}`;
    return {
      summary:
        `Trained a ${method} generator of ${features}${hasLabel ? " and the label" : ""} on ${fitted.rows} rows, ` +
        `to epoch ${history.length}. Give --generator ${shortName(job.out)} to plumbline audit, ` +
        `or to plumbline explain --method ${method}.`,
      rows: { trained: fitted.rows, heldOut: rows.length - fitted.rows },
      epochs: history,
      ...(await compared(job, fitted, table)),
      notes: [
        ...(model === undefined ? [] : ["A generator learns from the rows alone, so the model was not used."]),
        ...rareNotes(fitted, table),
        "The file holds real categories and values, and a drawn row can resemble a real one. Guard it like the data.",
      ],
    };
  };
}

function tableWithLabel(
  { features, outputs, length }: ColumnBatch,
  kinds: ReadonlyMap<string, FeatureKind>,
): { table: Table; hasLabel: boolean } {
  if (features.size === 0) throw new InputError("The rows have no features to learn. Check --ignore and the header.");
  const label = outputs.get(LABEL);
  if (label === undefined) return { table: tableOf(features, length, kinds), hasLabel: false };
  let name = LABEL;
  while (features.has(name)) name += "_";
  const isClass = countCells(label).size <= MOST_CLASSES;
  const allKinds = isClass ? new Map([...kinds, [name, "categorical"] as const]) : kinds;
  return { table: tableOf(new Map([...features, [name, label]]), length, allKinds), hasLabel: true };
}

async function compared(
  { config, onProgress }: TrainJob,
  fitted: Fitted,
  { features, rows }: Table,
): Promise<Pick<TrainFindings, "figures" | "warnings">> {
  const { seed } = config.train;
  const drawn = (await synthesiserOf(fitted)).draw(COMPARED_ROWS, seed, {
    onProgress: (fraction) => onProgress("comparing drawn rows with real ones", fraction),
  });
  const sample = sampleRows(rows, COMPARED_ROWS, seed);
  // Rare categories are drawn as missing cells, which is no fault of the training.
  const isRare = (value: number, column: Column): boolean => "levels" in column && value >= column.levels.length;
  const values = sample.values.map((value, at) => (isRare(value, fitted.columns[at % rows.width]) ? NaN : value));
  const real = { ...sample, values };
  const marginals = marginalDistance(features, real, drawn);
  const associations = finiteOrNull(associationDifference(features, real, drawn));
  const isPoor = marginals > Math.max(POOR_MARGINALS, 1.5 / Math.sqrt(real.count));
  return {
    figures: [
      { name: "marginalDistance", title: "Distance of the marginals (0 is best)", unit: "number", value: marginals },
      { name: "associationDifference", title: "Difference of the associations", unit: "number", value: associations },
    ],
    warnings: isPoor
      ? [`The drawn columns are ${percent(marginals)} off the real ones. Raise --epochs, or use the trees (mcce).`]
      : [],
  };
}

function rareNotes({ columns }: Fitted, { features }: Table): string[] {
  const cut = features.filter((feature, j) => {
    const column = columns[j];
    return "levels" in feature && "levels" in column && feature.levels.length > column.levels.length;
  });
  const names = cut.slice(0, MOST_NAMED).map(({ name }) => name);
  return cut.length === 0 ? [] : [`Only the most frequent categories of ${names.join(", ")} are ever drawn.`];
}
