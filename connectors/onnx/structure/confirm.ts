// Holds what was read from a graph against the runtime's own answers, which also tell how raw scores become predictions.
import { type Model, type Predictions, type ScoreScale, UNSCORED } from "../../../src/models/model.js";
import { rowAt, type Rows } from "../../../src/models/rows.js";
import { type Parts, rawScores, type Structure } from "../../../src/models/structure.js";
import { Unrecognised } from "./cells.js";

type Finish = Structure["finish"];

const TOLERANCE = 1e-3;
/** A few roundings of float32 for each part that is summed. */
const NOISE = 2e-7;

const sigmoid = (raw: number): number => 1 / (1 + Math.exp(-raw));
const normalised = (values: number[]): number[] => values.map((value) => value / values.reduce((a, b) => a + b));

/** From a lone raw score to the second class's score, with the raw score above which that class is the label. */
const LONE_LINKS: Record<ScoreScale, readonly [link: (raw: number) => number, cut: number][]> = {
  probability: [
    [(raw) => raw, 0.5],
    [(raw) => (raw + 1) / 2, 0],
    [sigmoid, 0],
    [(raw) => sigmoid(raw / 2), 0],
  ],
  logit: [1, 0.5, 2].map((factor) => [(raw): number => factor * raw, 0]),
  value: [
    [(raw) => raw, 0],
    [Math.exp, -Infinity],
  ],
};
const LINKS: readonly ((raw: readonly number[]) => number[])[] = [
  (raw) => [...raw],
  (raw) => normalised(raw.map((score) => Math.exp(score - Math.max(...raw)))),
  (raw) => normalised(raw.map(sigmoid)),
  (raw) => raw.map(sigmoid),
];

/** @throws Unrecognised when no usual link makes the parts give the model's labels and scores on every row. */
export async function confirmed(parts: Parts, model: Model, rows: Rows): Promise<Structure> {
  const { labels, scores } = await model.predict(rows);
  const classCount = model.classes.length;
  const partCount = parts.kind === "trees" ? parts.trees.length : parts.terms.length;
  const noise = parts.kind === "trees" && partCount === 1 ? 0 : NOISE * (partCount + 4);
  const scored = [...labels.keys()].filter((row) => labels[row] !== UNSCORED);
  const raws = scored.map((row) => rawScores(parts, rowAt(rows, row)));
  // Of two logits, only the difference counts.
  const figuresOf = (all: Float64Array): number[] =>
    classCount > 2 ? [...all] : [model.scale === "logit" ? all[1] - all[0] : all[1]];

  const agrees = (finish: Finish, raw: readonly number[], row: number): boolean => {
    const ours = finish(raw);
    const theirs = figuresOf(scores.subarray(row * classCount, (row + 1) * classCount));
    const isClose = (figure: number, k: number): boolean =>
      Math.abs(figure - theirs[k]) <= TOLERANCE * Math.max(1, Math.abs(figure));
    if (model.gives.has("scores") && !figuresOf(ours.scores).every(isClose)) return false;
    if (ours.labels[0] === labels[row]) return true;
    // The runtime's roundings may settle a near tie the other way.
    const nudged = (k: number, sign: number): number[] => raw.with(k, raw[k] + sign * 100 * noise);
    return raw.some((_, k) => [-1, 1].some((sign) => finish(nudged(k, sign)).labels[0] === labels[row]));
  };
  const finishes = finishesOf(model);
  const finish = finishes.find((tried) => scored.every((row, i) => agrees(tried, raws[i], row)));
  if (finish && scored.length > 0) return { ...parts, noise, finish };
  const faults = finishes.map((tried) => scored.filter((row, i) => !agrees(tried, raws[i], row)).length);
  throw new Unrecognised(
    `what was read from its graph disagrees with ONNX Runtime on ${Math.min(...faults)} of ${scored.length} rows`,
  );
}

function finishesOf({ classes, scale }: Model): Finish[] {
  const predictions = (label: number, scores: number[]): Predictions => ({
    labels: Int32Array.of(label),
    scores: Float64Array.from(scores, Math.fround),
  });
  if (classes.length > 2) return LINKS.map((link) => (raw) => predictions(raw.indexOf(Math.max(...raw)), link(raw)));
  return LONE_LINKS[scale].map(([link, cut]) => ([raw]) => {
    const score = link(raw);
    return predictions(Number(raw > cut), [scale === "probability" ? 1 - score : 0, score]);
  });
}
