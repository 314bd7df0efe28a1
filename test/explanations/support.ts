import { readFileSync } from "node:fs";
import { deciderOf } from "../../src/models/decider.js";
import { rowAt, stackRows } from "../../src/models/rows.js";
import { Random } from "../../src/stats/random.js";

/** Written by test/fixtures/shap/generate.py, which names the source of each value. */
export const oracle = () =>
  JSON.parse(readFileSync(new URL("../fixtures/shap/expected.json", import.meta.url), "utf8"));

export const asRows = (lists) => lists.map((list) => Float64Array.from(list));
export const stacked = (lists) => stackRows(asRows(lists), lists[0].length);

export function normalRows(count, width, seed = 1) {
  const random = new Random(seed);
  return Array.from({ length: count }, () => Array.from({ length: width }, () => random.normal()));
}

/** A decider whose margin is exactly `margin` of a row's numbers. With `classes`, that gives one logit for each. */
export function deciderFor(width, margin, { classes = ["0", "1"], ...overrides } = {}) {
  const model = {
    name: "the test model",
    gives: new Set(["labels", "scores"]),
    classes,
    scale: "logit",
    uses: Array(width).fill("any"),
    evaluations: 0,
    async predict(rows) {
      model.evaluations += rows.count;
      const labels = new Int32Array(rows.count);
      const scores = new Float64Array(classes.length * rows.count);
      for (let row = 0; row < rows.count; row++) {
        const value = margin(rowAt(rows, row));
        const logits = classes.length === 2 ? [0, value] : value;
        labels[row] = logits.indexOf(Math.max(...logits));
        scores.set(logits, row * classes.length);
      }
      return { labels, scores };
    },
    close: async () => {},
    ...overrides,
  };
  return deciderOf(model, {});
}

/** Scores that grow with proximity. Group 1 lies `farther` from the boundary, and is `shakier` at equal proximity. */
export function syntheticScores(seed, { farther = 0, shakier = 0 }, count = 300) {
  const random = new Random(seed);
  return Array.from({ length: count }, () => {
    const group = Number(random.uniform() < 0.4);
    const proximity = 2 * Math.abs(random.normal()) * (1 + farther * group);
    return {
      group,
      proximity,
      score: (0.3 + 0.5 * proximity) * Math.exp(0.35 * random.normal()) * (1 + shakier * group),
    };
  });
}
