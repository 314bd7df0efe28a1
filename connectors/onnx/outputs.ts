// Works out what a model's outputs mean, and reads them as predictions.
import type { Tensor } from "onnxruntime-web";
import { InputError } from "../../src/errors.js";
import type { Encoding } from "../../src/models/encoding.js";
import { type Predictions, type ScoreScale, UNSCORED } from "../../src/models/model.js";
import type { Head } from "./graph-facts.js";
import type { OnnxFile } from "./onnx-file.js";

/** One run's outputs, with the rows that the inputs could not take. */
export interface RawOutputs {
  readonly tensors: readonly Tensor[];
  readonly unscored: Uint8Array;
}

export interface OutputLayout {
  /** Indices into the file's outputs. */
  readonly labelOutput: number | null;
  readonly scoreOutput: number | null;
  readonly classes: readonly string[];
  readonly scale: ScoreScale;
  /** The scores have the wrong sign, as those of a two-class SVC without probabilities do. */
  readonly negated?: boolean;
  /** The scores are log-probabilities, and are read as probabilities. */
  readonly isLog?: boolean;
  /** A lone score was taken for a logit, though nothing tells it from a regression's value. */
  readonly mayBeValue?: boolean;
}

const LABEL_TYPES = ["int64", "int32", "string", "bool"];
const TOLERANCE = 1e-3;

export interface OutputClues {
  readonly output?: Encoding["output"];
  readonly expectsValue: boolean;
}

/** ONNX does not mark an output as probabilities or logits, so that is read off its last operator and trial runs. */
export function layoutOf(file: OnnxFile, trials: readonly RawOutputs[], clues: OutputClues): OutputLayout {
  const count = trials[0].unscored.length;
  const outputs = trials[0].tensors.map((tensor, index) => ({ ...file.outputs[index], index, tensor }));
  const label = outputs.find(({ tensor: { type, size } }) => LABEL_TYPES.includes(type) && size === count);
  const floats = outputs.filter(
    ({ tensor: { type, size } }) => /^float(32|64)$/.test(type) && size > 0 && size % count === 0,
  );
  const score =
    floats.find(({ name }) => /prob/i.test(name)) ??
    floats.find(({ head }) => head === "probability" || head === "logProbability") ??
    floats.find(({ head }) => head !== "decision") ??
    floats.at(0);
  if (score === undefined) {
    if (label && file.classes.length > 1) {
      return { labelOutput: label.index, scoreOutput: null, classes: file.classes, scale: "probability" };
    }
    throw new InputError(`${file.path} gives no class scores. Export a classifier with its probabilities.`);
  }
  const width = score.tensor.size / count;
  const values = Float64Array.from(trials.flatMap(({ tensors }) => [...(tensors[score.index].data as Float32Array)]));
  const inferred = file.isRegression ? "value" : kindOf(score.head, values, width);
  const isUntold = clues.output === undefined && inferred === "logit" && width === 1 && label === undefined;
  const kind = clues.output ?? (isUntold && clues.expectsValue ? "value" : inferred);
  if (kind === "value" && width > 1) {
    throw new InputError(
      `${file.path} gives ${width} values per row and no classes. Export the whole pipeline, ending in a classifier.`,
    );
  }
  const isLog = kind === "logProbability";
  if ((isLog || kind === "probability") && !areProbabilities(isLog ? values.map(Math.exp) : values, 1)) {
    throw new InputError(`${file.path} gives scores outside the range of a ${kind}. Correct output in its encoding.`);
  }
  const classCount = Math.max(2, width);
  const named = file.classes.length === classCount;
  const classes = named ? file.classes : Array.from({ length: classCount }, (_, index) => String(index));
  // Labels that cannot be matched to score columns are passed over for the highest score.
  const matched = label && !file.labelsAreWrong && classes.includes(String(label.tensor.data[0]));
  const layout: OutputLayout = {
    labelOutput: matched ? label.index : null,
    scoreOutput: score.index,
    classes,
    scale: isLog ? "probability" : kind,
    isLog,
    mayBeValue: isUntold && kind === "logit",
  };
  return { ...layout, negated: kind === "logit" && classCount === 2 && mostlyContradictLabels(trials, layout) };
}

function kindOf(head: Head, scores: Float64Array, width: number): NonNullable<Encoding["output"]> {
  if (head === "probability" || head === "logProbability") return head;
  // A weak model's lone logit may well stay between 0 and 1 on every trial row.
  if (head === "affine" && width === 1) return "logit";
  if (areProbabilities(scores, width)) return "probability";
  return width > 1 && areProbabilities(scores.map(Math.exp), width) ? "logProbability" : "logit";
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

function areProbabilities(scores: Float64Array, width: number): boolean {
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
  const data = layout.scoreOutput === null ? null : (tensors[layout.scoreOutput].data as Float32Array | Float64Array);
  const raw = data && layout.isLog ? Float64Array.from(data, Math.exp) : data;
  const given = layout.labelOutput === null ? null : tensors[layout.labelOutput].data;
  const indexOf = new Map(layout.classes.map((name, index) => [name, index]));
  const labels = new Int32Array(count);
  const scores = new Float64Array(count * classCount);
  if (raw?.length === scores.length) scores.set(raw);
  // A search's rows come in long runs of one label, and spelling a label out is slow.
  let lastLabel: unknown;
  let lastIndex = UNSCORED;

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
    if (given && given[row] !== lastLabel) {
      lastLabel = given[row];
      lastIndex = indexOf.get(String(lastLabel)) ?? UNSCORED;
    }
    labels[row] = !usable ? UNSCORED : given ? lastIndex : highest;
    if (labels[row] === UNSCORED) scores.fill(NaN, start, start + classCount);
    else if (raw === null) scores[start + labels[row]] = 1;
  }
  return { labels, scores: layout.negated ? scores.map((score) => -score) : scores };
}
