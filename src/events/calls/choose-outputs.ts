// Which of a response's outputs is the score and which the prediction. Names decide, then types, but never the size of
// a value: that would move a model's output from one column to the other between messages.
import { Refusal } from "../parse-json.js";
import type { Block, CallLayout } from "./half.js";

type Output = (row: number) => unknown;

export interface Outputs {
  readonly score?: Output;
  readonly prediction?: Output;
}

/** In order of preference. */
const SCORE_NAMES = [/prob(?:a|s?$)/i, /score/i, /confidence|logit/i];
const PREDICTION_NAMES = [
  /predicted[_-]?(?:label|class)/i,
  /(?:label|class(?:es|_ids?)?|decision)s?$/i,
  /^prediction$/i,
];
const MOST_LISTED = 8;

export function chooseOutputs(
  blocks: readonly Block[],
  rows: number,
  chosen: CallLayout["outputs"],
): Outputs | Refusal {
  const listed = (): string =>
    blocks
      .slice(0, MOST_LISTED)
      .map(({ name }) => JSON.stringify(name.slice(0, 64)))
      .join(", ");
  if (typeof chosen === "object") {
    const [score, prediction] = [chosen.score, chosen.prediction].map((name) =>
      name === undefined ? undefined : named(blocks, rows, name),
    );
    if (score !== null && prediction !== null) return { score, prediction };
    const absent = score === null ? "score" : "prediction";
    return new Refusal("invalid", `input.outputs.${absent} names no output of the response, which has ${listed()}.`);
  }
  if (chosen !== undefined && blocks.length === 1) return { [chosen]: whole(blocks[0], rows) };
  return (
    recognised(blocks, rows) ??
    new Refusal(
      "invalid",
      `The response's outputs (${listed()}) do not say which is the score or the prediction. Name it in input.outputs.`,
    )
  );
}

function recognised(blocks: readonly Block[], rows: number): Outputs | null {
  const singles = blocks.filter(({ values }) => values.length === rows);
  const numeric = blocks.filter(({ values }) => values.every((value) => value === null || typeof value === "number"));
  const scoreName = firstMatch(
    SCORE_NAMES,
    numeric.flatMap(({ name }) => [name.slice(0, Math.max(0, name.lastIndexOf("."))), name]),
  );
  const predictionName = firstMatch(
    PREDICTION_NAMES,
    singles.map(({ name }) => name).filter((name) => name !== scoreName),
  );
  const rest = blocks.filter(({ name }) => name !== predictionName && name !== scoreName);
  const scores = rest.filter((block) => numeric.includes(block) && (block.fractional || !singles.includes(block)));
  const classes = rest.filter((block) => singles.includes(block) && !scores.includes(block));
  // Beside an output that says what it is, one that does not may be anything: a latency, a request id.
  const byType = (found: readonly Block[]): Output | undefined => {
    const usable = found.filter(({ name }) => rest.length === blocks.length || /^(?:$|predict|output)/i.test(name));
    return usable.length === 1 ? whole(usable[0], rows) : undefined;
  };
  if (scoreName === undefined && blocks.length > 1 && singles.length === blocks.length && addUpToOne(blocks))
    return { score: byClass(blocks, 0) };
  const score = (scoreName === undefined ? byType(scores) : named(numeric, rows, scoreName)) ?? undefined;
  const prediction =
    (predictionName === undefined ? byType(classes) : named(singles, rows, predictionName)) ?? undefined;
  return score === undefined && prediction === undefined ? null : { score, prediction };
}

function firstMatch(patterns: readonly RegExp[], names: readonly string[]): string | undefined {
  return patterns.flatMap((pattern) => names.filter((name) => pattern.test(name))).at(0);
}

/** An object of class probabilities, judged by its first row. */
function addUpToOne(blocks: readonly Block[]): boolean {
  const firsts = blocks.map(({ values }) => (typeof values[0] === "number" && values[0] >= 0 ? values[0] : NaN));
  return blocks.every(({ fractional }) => fractional) && Math.abs(firsts.reduce((a, b) => a + b) - 1) < 1e-3;
}

/** An output, an object of outputs, or one column of an output, as "scores.1" or "1". */
function named(blocks: readonly Block[], rows: number, name: string): Output | null {
  const exact = blocks.find((block) => block.name === name);
  if (exact !== undefined) return whole(exact, rows);
  const members = blocks.filter((block) => block.name.startsWith(`${name}.`) && block.values.length === rows);
  if (members.length > 0) return byClass(members, name.length + 1);
  const [, parent = "", column] = /^(?:(.*)\.)?(\d+)$/.exec(name) ?? [];
  const values = blocks.find((block) => block.name === parent)?.values ?? [];
  const width = values.length / rows;
  return Number(column) < width ? (row) => values[row * width + Number(column)] : null;
}

function whole({ values }: Block, rows: number): Output {
  const width = values.length / rows;
  return (row) => (width === 1 ? values[row] : values.slice(row * width, (row + 1) * width));
}

function byClass(blocks: readonly Block[], prefixLength: number): Output {
  return (row) => Object.fromEntries(blocks.map(({ name, values }) => [name.slice(prefixLength), values[row]]));
}
