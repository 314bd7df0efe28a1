// Small models given by their structure, and enumeration as the oracle for all that is counted of them.
import { reasonerOf } from "../../../src/explanations/rules/reasoner.js";
import { Marginal } from "../../../src/explanations/rules/marginals.js";
import { pinned } from "../../../src/explanations/rules/rule.js";
import { rowAt } from "../../../src/models/rows.js";
import { rawScores } from "../../../src/models/structure.js";
import { contains, LARGEST, setOfLevels } from "../../../src/models/value-set.js";

export const upTo = (count) => [...Array(count).keys()];
export const leaf = (label) => ({ scores: [label ? 1 : -1] });
export const split = (feature, cut, below, above) => ({
  feature,
  sides: [
    { values: [[-LARGEST, cut]], next: below },
    { values: [[cut + 1e-9, LARGEST]], next: above },
  ],
});
export const treesOf = (...trees) => ({ kind: "trees", base: [0], trees });
export const additiveOf = (base, tables) => ({
  kind: "additive",
  base,
  terms: tables.map((table, feature) => ({
    feature,
    landmarks: upTo(table.length),
    scoresOf: (value) => [table[value] ?? base.map(() => NaN)].flat(),
  })),
});

/** Feature j takes the values 0, 1, … with `weights[j]`, which may be just their number. */
export function worldOf(parts, weights) {
  const lists = weights.map((own) => (Array.isArray(own) ? own : Array(own).fill(1)));
  const classOf = (raw) => (raw.length === 1 ? Number(raw[0] > 0) : raw.indexOf(Math.max(...raw)));
  const classes = upTo(Math.max(2, parts.base.length)).map(String);
  const labelOf = (row) => classOf(rawScores(parts, row));
  const predictions = (labels) => ({ labels, scores: new Float64Array(labels.length * classes.length) });
  const finish = (raw) => predictions(Int32Array.of(classOf(raw)));
  const model = {
    name: "the test model",
    gives: new Set(["labels"]),
    classes,
    scale: "logit",
    uses: lists.map(() => "any"),
    structure: async () => ({ ...parts, noise: 0, finish }),
    predict: async (rows) => predictions(new Int32Array(rows.count).map((_, i) => labelOf(rowAt(rows, i)))),
  };
  const features = lists.map((own, j) =>
    parts.kind === "trees"
      ? { name: `x${j + 1}`, kind: "numeric" }
      : { name: `x${j + 1}`, kind: "categorical", levels: upTo(own.length).map(String) },
  );
  const marginals = lists.map((own) => {
    const seen = upTo(own.length).filter((value) => own[value] > 0);
    return new Marginal(
      seen,
      seen.map((value) => own[value]),
    );
  });
  let points = [{ row: [], weight: 1 }];
  for (const own of lists)
    points = points.flatMap(({ row, weight }) => own.map((w, value) => ({ row: [...row, value], weight: weight * w })));
  const labelled = points.map((point) => ({ ...point, label: labelOf(point.row) }));

  return {
    model,
    labelOf,
    points: labelled,
    reasoner: (settings = {}, overrides = {}) =>
      reasonerOf({
        model,
        decision: {},
        features,
        marginals,
        seed: 1,
        settings: { precision: 0.95, conditions: "values", minimal: "local", ...settings },
        ...overrides,
      }),
    enumerated(conditions, wanted) {
      let [hits, total] = [0, 0];
      for (const { row, weight, label } of labelled) {
        if (!conditions.every(({ feature, values }) => contains(values, row[feature]))) continue;
        total += weight;
        if (label === wanted) hits += weight;
      }
      return hits / total;
    },
  };
}

/** Features are numbered from 1, as in the paper. */
export const holding = (row, numbers) => numbers.map((number) => pinned(row, number - 1));
export const numbersOf = ({ conditions }) => conditions.map(({ feature }) => feature + 1).sort();
export const subsetsOf = (items) => upTo(2 ** items.length).map((mask) => items.filter((_, i) => (mask >> i) & 1));

export function randomWeights(random, count, isSkewed) {
  const most = count > 5 ? 1 : 3;
  return upTo(count).map(() => upTo(2 + random.integer(most)).map(() => (isSkewed ? 1 + random.integer(9) ** 2 : 1)));
}

/** Tests repeat features, and with `pool` earlier nodes are shared, which makes a diagram. */
export function randomTree(random, weights, depth, pool, leafOf = () => leaf(random.uniform() < 0.6)) {
  if (depth === 0 || random.uniform() < 0.1) return leafOf();
  if (pool?.length && random.uniform() < 0.3) return pool[random.integer(pool.length)];
  const feature = random.integer(weights.length);
  const [below, above] = [0, 1].map(() => randomTree(random, weights, depth - 1, pool, leafOf));
  const node = split(feature, random.integer(weights[feature].length - 1), below, above);
  pool?.push(node);
  return node;
}

export function randomRange(random, row, feature, size) {
  const levels = upTo(size).filter((value) => value === row[feature] || random.uniform() < 0.5);
  return { feature, values: setOfLevels(levels), own: row[feature] };
}
