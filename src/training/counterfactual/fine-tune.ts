// From a model and labelled rows to the file of a fine-tuned copy.
import { percent } from "../../audit/wording.js";
import { type Constraints, spaceOf } from "../../counterfactuals/space.js";
import { InputError } from "../../errors.js";
import type { Column } from "../../events/column.js";
import { deciderOf, type DecisionRule } from "../../models/decider.js";
import type { Model } from "../../models/model.js";
import { type Network, networkOf } from "../../models/network.js";
import { rowAt, type Rows, rowsBetween, stackRows } from "../../models/rows.js";
import type { Table } from "../../models/table.js";
import { mean } from "../../stats/descriptive.js";
import { Random } from "../../stats/random.js";
import { compile, constant } from "../compile.js";
import type { Dense } from "../layers.js";
import type { EpochRecord, TrainFigure } from "../report.js";
import { encodeRows } from "../row-coding.js";
import type { Tensor } from "../tensor.js";
import { rowOf } from "../values.js";
import { freedomsOf } from "./freedoms.js";
import { probabilitiesOf, qualityOf, softmax } from "./quality.js";
import { type Split, splitRows } from "./split.js";
import { type Course, trainCounterfactually } from "./train.js";

export interface Tuning {
  readonly model: Model;
  readonly table: Table;
  readonly labels: Column;
  readonly rule: DecisionRule;
  readonly constraints: Constraints;
  readonly course: Course;
  readonly onProgress: (step: string, fraction: number) => void;
}

export interface Tuned {
  /** The original ONNX file with new weights. */
  readonly file: Uint8Array;
  readonly split: Split;
  readonly epochs: readonly EpochRecord[];
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
  /** Takes that file as a model, and gives its figures beside the original's. It throws if it is not what was trained. */
  compareWith(written: Model): Promise<TrainFigure[]>;
}

const MOST_CODED_CELLS = 200_000_000;
const LOW_MATURE_SHARE = 0.25;
const CONFIRMED_ROWS = 1000;
const TOLERANCE = 2e-3;

/** @throws InputError for a model, rows or settings that it cannot train with. */
export async function fineTune({
  model,
  table,
  labels,
  rule,
  constraints,
  course,
  onProgress,
}: Tuning): Promise<Tuned> {
  const network = await trainableNetworkOf(model);
  const { coding } = network;
  const [decider, space] = [deciderOf(model, rule), spaceOf(table, [model], constraints)];
  const split = await splitRows(model, table.rows, labels, course.holdOut, new Random(course.seed));
  const rowsOf = (chosen: readonly number[]): Rows =>
    stackRows(
      chosen.map((row) => rowAt(table.rows, row)),
      table.rows.width,
    );
  const labelsOf = (chosen: readonly number[]): number[] => chosen.map((row) => split.classes[row]);
  if (split.trained.length * coding.width > MOST_CODED_CELLS) {
    const most = Math.floor(MOST_CODED_CELLS / coding.width);
    throw new InputError(`The features take ${coding.width} columns when one-hot. Train on at most ${most} rows.`);
  }
  const coded = encodeRows(coding, rowsOf(split.trained));
  const freedoms = freedomsOf(coding, space, coded, constraints.ranges);
  const fixed = freedoms
    .filter(({ mayRise, mayFall }) => !mayRise && !mayFall)
    .map(({ feature }) => space[feature].name);
  if (fixed.length === freedoms.length) {
    throw new InputError("Every feature is immutable or protected, so there are no counterfactuals. Let some change.");
  }

  const epochs: EpochRecord[] = [];
  const layers = trainCounterfactually(
    network,
    { coded, labels: labelsOf(split.trained), freedoms },
    course,
    (epoch) => {
      epochs.push(epoch);
      const state = epoch.matureShare === undefined ? "burn-in" : `${percent(epoch.matureShare)} of searches mature`;
      onProgress(`epoch ${epoch.epoch} of ${course.epochs}: ${state}`, epoch.epoch / course.epochs);
    },
  );
  const matureShare = mean(epochs.flatMap((epoch) => epoch.matureShare ?? []));
  const fewMature =
    `Only ${percent(matureShare)} of the searches matured, so there was little to learn from. ` +
    "Raise train.counterfactual.steps, keep its confidence low, or let more features change.";

  const compareWith = async (written: Model): Promise<TrainFigure[]> => {
    const [rows, truth] = [rowsOf(split.heldOut), labelsOf(split.heldOut)];
    await confirm(network, layers, written, rowsBetween(rows, 0, CONFIRMED_ROWS));
    const [before, after] = [
      await qualityOf(decider, rows, truth),
      await qualityOf(deciderOf(written, rule), rows, truth),
    ];
    const moved = (name: keyof typeof before, title: string, unit: TrainFigure["unit"]): TrainFigure => ({
      name,
      title,
      unit,
      before: before[name],
      value: after[name],
    });
    return [
      moved("accuracy", "Accuracy", "share"),
      moved("calibrationError", "Calibration error", "share"),
      moved("brier", "Brier score", "number"),
      { name: "matureShare", title: "Searches that matured", unit: "share", value: matureShare },
    ];
  };
  return {
    file: await network.toOnnx(layers),
    split,
    epochs,
    warnings: matureShare < LOW_MATURE_SHARE ? [fewMature] : [],
    notes: [
      fixed.length > 0
        ? `Held immutable: ${fixed.join(", ")}.`
        : "No feature was held immutable. Name any with --immutable.",
      ...split.notes,
    ],
    compareWith,
  };
}

async function trainableNetworkOf(model: Model): Promise<Network> {
  const scope = "Counterfactual training is for linear classifiers and neural networks";
  if (model.scale === "value") throw new InputError(`${model.name} is a regression. ${scope}.`);
  const opened = await networkOf(model);
  if (opened.network === undefined)
    throw new InputError(`${opened.reason} ${scope}, not for trees or kernel machines.`);
  if (opened.network.layers.length === 0) throw new InputError(`${model.name} has no dense layer to train. ${scope}.`);
  return opened.network;
}

async function confirm(network: Network, layers: readonly Dense[], written: Model, rows: Rows): Promise<void> {
  const run = compile((coded: Tensor) => network.run(coded, { layers: constant(layers) }).logits);
  const logits = run(encodeRows(network.coding, rows));
  const agrees = (await probabilitiesOf(written, rows)).every((own, row) =>
    softmax(rowOf(logits, row)).every((chance, k) => Math.abs(chance - own[k]) <= TOLERANCE),
  );
  if (!agrees) {
    throw new InputError(
      "On ONNX Runtime the new file does not give the trained scores, so it was not written. Export the model anew in float32.",
    );
  }
}
