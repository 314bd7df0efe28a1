// Works out what a model's outputs mean, and reads them as predictions.
import type { Tensor } from "onnxruntime-web";
import { InputError } from "../../src/errors.js";
import { type Predictions, type ScoreScale, UNSCORED } from "../../src/models/model.js";
import type { OnnxFile } from "./onnx-file.js";

/** One run's outputs, with the rows that the inputs could not take. */
export interface RawOutputs {
  readonly tensors: Readonly<Record<string, Tensor>>;
  readonly unscored: Uint8Array;
}

export interface OutputLayout {
  readonly labelName: string | null;
  readonly scoreName: string | null;
  readonly classes: readonly string[];
  readonly scale: ScoreScale;
  /** The scores have the wrong sign, as those of a two-class SVC without probabilities do. */
  readonly negated?: boolean;
}

const LABEL_TYPES = ["int64", "int32", "string", "bool"];
const TOLERANCE = 1e-3;

/** ONNX does not mark an output as probabilities or logits, so the scale is read off trial runs. */
export function layoutOf(file: OnnxFile, trials: readonly RawOutputs[]): OutputLayout {
  const count = trials[0].unscored.length;
  const outputs = Object.entries(trials[0].tensors);
  const labelName = outputs.find(([, { type, size }]) => LABEL_TYPES.includes(type) && size === count)?.[0] ?? null;
  const floats = outputs.filter(([, { type, size }]) => /^float(32|64)$/.test(type) && size > 0 && size % count === 0);
  const [scoreName = null, scores] = floats.find(([name]) => /prob/i.test(name)) ?? floats[0] ?? [];
  if (scoreName === null) {
    if (labelName !== null && file.classes.length > 1) {
      return { labelName, scoreName, classes: file.classes, scale: "probability" };
    }
    throw new InputError(`${file.path} gives no class scores. Export a classifier with its probabilities.`);
  }
  const width = scores.size / count;
  if (file.isRegression && width > 1) {
    throw new InputError(
      `${file.path} gives ${width} values per row and no classes. Export the whole pipeline, ending in a classifier.`,
    );
  }
  const classCount = Math.max(2, width);
  const named = file.classes.length === classCount;
  const classes = named ? file.classes : Array.from({ length: classCount }, (_, index) => String(index));
  const bounded = trials.every(({ tensors }) => areProbabilities(tensors[scoreName].data as Float32Array, width));
  const scale = file.isRegression ? "value" : bounded ? "probability" : "logit";
  // Labels that cannot be matched to score columns are passed over for the highest score.
  const matched = labelName !== null && classes.includes(String(trials[0].tensors[labelName].data[0]));
  const layout: OutputLayout = { labelName: matched ? labelName : null, scoreName, classes, scale };
  return { ...layout, negated: scale === "logit" && classCount === 2 && mostlyContradictLabels(trials, layout) };
}

function mostlyContradictLabels(trials: readonly RawOutputs[], layout: OutputLayout): boolean {
  let balance = 0;
  for (const { labels, scores } of trials.map((trial) => readPredictions(trial, layout))) {
    labels.forEach((label, row) => {
      if (label !== UNSCORED) balance += Math.sign(scores[2 * row + label] - scores[2 * row + 1 - label]);
    });
  }
  return balance < 0;
}

function areProbabilities(scores: Float32Array, width: number): boolean {
  for (let start = 0; start < scores.length; start += width) {
    const row = scores.subarray(start, start + width);
    if (row.some((score) => score < -TOLERANCE || score > 1 + TOLERANCE)) return false;
    if (width > 1 && Math.abs(row.reduce((total, score) => total + score) - 1) > TOLERANCE) return false;
  }
  return true;
}

export function readPredictions({ tensors, unscored }: RawOutputs, layout: OutputLayout): Predictions {
  const count = unscored.length;
  const classCount = layout.classes.length;
  const raw = layout.scoreName === null ? null : (tensors[layout.scoreName].data as Float32Array | Float64Array);
  const given = layout.labelName === null ? null : tensors[layout.labelName].data;
  const indexOf = new Map(layout.classes.map((name, index) => [name, index]));
  const labels = new Int32Array(count);
  const scores = new Float64Array(count * classCount);
  if (raw?.length === scores.length) scores.set(raw);

  for (let row = 0, start = 0; row < count; row++, start += classCount) {
    if (raw?.length === count) {
      scores[start] = layout.scale === "probability" ? 1 - raw[row] : 0;
      scores[start + 1] = raw[row];
    }
    let highest = 0;
    let usable = unscored[row] === 0;
    for (let k = 0; k < classCount; k++) {
      if (Number.isNaN(scores[start + k])) usable = false;
      if (scores[start + k] > scores[start + highest]) highest = k;
    }
    labels[row] = !usable ? UNSCORED : given ? (indexOf.get(String(given[row])) ?? UNSCORED) : highest;
    if (labels[row] === UNSCORED) scores.fill(NaN, start, start + classCount);
    else if (raw === null) scores[start + labels[row]] = 1;
  }
  return { labels, scores: layout.negated ? scores.map((score) => -score) : scores };
}
