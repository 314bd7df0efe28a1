// The expected values are the paper's equations, worked out here in plain float64.
import fc from "fast-check";
import { expect, test } from "vitest";
import { spaceOf } from "../../src/counterfactuals/space.js";
import { tableOf } from "../../src/models/table.js";
import { Random } from "../../src/stats/random.js";
import { compile, differentiate } from "../../src/training/compile.js";
import { freedomsOf, protect } from "../../src/training/counterfactual/freedoms.js";
import { teacherOf } from "../../src/training/counterfactual/lessons.js";
import { lossBatchOf, lossOf, termWeightsOf } from "../../src/training/counterfactual/loss.js";
import { qualityOf, softmax } from "../../src/training/counterfactual/quality.js";
import { searchOn } from "../../src/training/counterfactual/search.js";
import { counterfactualTrainingSchema } from "../../src/training/counterfactual/settings.js";
import { trainCounterfactually } from "../../src/training/counterfactual/train.js";
import { fit } from "../../src/training/fit.js";
import { applyLayers, crossEntropy, denseLayers } from "../../src/training/layers.js";
import { codingOf, encodeRows } from "../../src/training/row-coding.js";
import { filled, leavesOf, oneHot, rowOf, takeRows } from "../../src/training/values.js";
import { deciderOf } from "../../src/models/decider.js";
import { batchOf, modelOf } from "../models/support.js";
import { plainNetwork } from "../support/plain-network.js";
import { expectClose, values } from "./support.js";

const random = new Random(3);
const records = Array.from({ length: 40 }, (_, i) => ({
  ...Object.fromEntries(["fixed", "up", "down", "free"].map((name) => [name, random.normal()])),
  job: "abc"[i % 3],
  gappy: i % 5 === 0 ? null : random.normal(),
}));
const table = tableOf(batchOf(records).features, records.length, new Map());
const coding = codingOf(table);
const coded = encodeRows(coding, table.rows);
const [FIXED, UP, DOWN, FREE, JOB, GAPPY] = coding.features.map(({ start }) => start);
const constraints = {
  immutable: ["fixed"],
  increaseOnly: ["up"],
  decreaseOnly: ["down"],
  ranges: { free: { max: 0.5 } },
};
const freedoms = freedomsOf(coding, spaceOf(table, [], constraints), coded, constraints.ranges);
const labels = records.map((_, i) => i % 3);
const DEFAULTS = counterfactualTrainingSchema.parse({ confidence: 0.75, ridge: 0.1 });

const steep = (layers, factor) =>
  layers.map(({ weights, bias }) => ({ weights: filled(weights.shape, (i) => factor * weights.data[i]), bias }));
const plainLogits = (layers, row) =>
  layers.reduce(
    (input, { weights, bias }, i) =>
      Array.from(bias.data, (start, k) =>
        input.reduce((total, x, j) => total + (i ? Math.max(0, x) : x) * weights.data[j * bias.data.length + k], start),
      ),
    [...row],
  );
const slopesOf = compile(({ layers, batch }) =>
  differentiate((point) => ({ loss: lossOf(applyLayers(point, batch.rows), batch) }), layers),
);

test("on linear logits the divergence's gradient is x_CE − x⁺ for the target, and 0 elsewhere and where protected", () => {
  const [real, mature] = [rowOf(coded, 1).slice(), rowOf(coded, 2)];
  protect(freedoms, real, mature);
  const lesson = { target: 1, real, mature, nascent: { row: mature, label: 0 } };
  const batch = lossBatchOf([{ row: real, label: 0 }], [lesson], { divergence: 1, adversarial: 0, ridge: 0 }, 3);
  batch.surprise.data.fill(0);
  const { weights } = slopesOf({ layers: denseLayers([coding.width, 3], random), batch }).gradient[0];
  expectClose(
    weights.data,
    filled(weights.shape, (i) => (i % 3 === 1 ? mature[(i - 1) / 3] - real[(i - 1) / 3] : 0)).data,
    1e-6,
  );
  expect(Math.abs(weights.data[3 * FIXED + 1])).toBe(0);
  expect(weights.data[3 * FREE + 1]).not.toBe(0);
});

test("a real row keeps only the values that the counterfactual could move to", () => {
  const mature = new Float32Array([0, 0, 0, 0, 1, 0, 0, 0, 0]);
  const kept = (...real) => {
    const row = new Float32Array(real);
    protect(freedoms, row, mature);
    return [...row];
  };
  expect(kept(1, 1, 1, 1, 0, 1, 0, 1, 0)).toEqual([0, 1, 0, 1, 0, 1, 0, 1, 0]);
  expect(kept(-1, -1, -1, -1, 0, 0, 1, 0, 1)).toEqual([0, 0, -1, -1, 0, 0, 1, 0, 0]);
});

test("the whole loss is Eq. 2, and its gradient matches finite differences", () => {
  const layers = denseLayers([coding.width, 4, 3], random);
  const row = (i) => rowOf(coded, i);
  const labelled = [0, 1, 2].map((i) => ({ row: row(i), label: i }));
  const lessons = [0, 1].map((i) => ({
    target: i + 1,
    real: row(3 + i),
    mature: row(5 + i),
    nascent: { row: row(7 + i), label: i },
  }));
  const wide = layers.map((layer) => ({
    weights: { data: [...layer.weights.data] },
    bias: { data: [...layer.bias.data] },
  }));
  const meanOf = (items, term) => items.reduce((total, item) => total + term(item), 0) / items.length;
  const surprise = ({ row, label }) => -Math.log(softmax(plainLogits(wide, row))[label]);
  const energy = (row, target) => -plainLogits(wide, row)[target];
  const plainLoss = () =>
    meanOf(labelled, surprise) +
    0.5 * meanOf(lessons, ({ real, mature, target }) => energy(real, target) - energy(mature, target)) +
    0.25 * meanOf(lessons, ({ nascent }) => surprise(nascent)) +
    0.1 * meanOf(lessons, ({ real, mature, target }) => energy(real, target) ** 2 + energy(mature, target) ** 2);
  const differences = wide.flatMap(Object.values).flatMap(({ data }) =>
    data.map((value, i) => {
      const [high, low] = [1e-6, -1e-6, 0].map((shift) => ((data[i] = value + shift), plainLoss()));
      return (high - low) / 2e-6;
    }),
  );
  const { loss, gradient } = slopesOf({ layers, batch: lossBatchOf(labelled, lessons, termWeightsOf(DEFAULTS), 3) });
  expectClose(loss.data, [plainLoss()]);
  const found = gradient.flatMap(({ weights, bias }) => [...weights.data, ...bias.data]);
  expect(Math.hypot(...found.map((slope, i) => slope - differences[i])) / Math.hypot(...differences)).toBeLessThan(
    1e-4,
  );
});

test("each ablation keeps its own terms", () => {
  expect(["adversarial", "divergence"].map((objective) => termWeightsOf({ ...DEFAULTS, objective }))).toEqual([
    { divergence: 0, adversarial: 0.25, ridge: 0 },
    { divergence: 0.5, adversarial: 0, ridge: 0.1 },
  ]);
});

const linear = plainNetwork(denseLayers([coding.width, 3], random), coding);
const search = searchOn(linear, freedoms);

test("a mature row reaches τ, a nascent one stays within ε, and both keep every constraint", () => {
  const seen = { mature: 0, immature: 0, nascent: 0, newJob: 0 };
  const keepsRules = (seed, factor) => {
    const layers = steep(denseLayers([coding.width, 3], new Random(seed)), factor);
    const { ends, isMature, nascent } = search(layers, coded, labels, { ...DEFAULTS, steps: 12 });
    labels.forEach((target, i) => {
      const [origin, end, near] = [coded, ends, nascent].map((all) => rowOf(all, i));
      expect(softmax(plainLogits(layers, end))[target] >= 0.75).toBe(isMature[i] === 1);
      expect(Math.max(...near.map((value, j) => Math.abs(value - origin[j])))).toBeLessThanOrEqual(0.3 + 1e-7);
      for (const row of [end, near]) {
        expect(row[FIXED] === origin[FIXED] && row[UP] >= origin[UP] && row[DOWN] <= origin[DOWN]).toBe(true);
        expect(row[FREE] * coding.features[3].spread + coding.features[3].centre).toBeLessThan(
          Math.max(0.5, records[i].free) + 1e-6,
        );
        expect(Math.max(row[UP], -row[DOWN])).toBeLessThanOrEqual(Math.max(3, origin[UP], -origin[DOWN]) + 1e-5);
        expect([...row.subarray(JOB, JOB + 3)].sort()).toEqual([0, 0, 1]);
        if (records[i].gappy === null) expect([...row.subarray(GAPPY)]).toEqual([0, 1]);
      }
      seen[isMature[i] ? "mature" : "immature"]++;
      seen.nascent += Number(near.join() !== origin.join());
      seen.newJob += Number(end.indexOf(1, JOB) !== origin.indexOf(1, JOB));
    });
  };
  fc.assert(fc.property(fc.nat(1000), fc.constantFrom(1, 5, 30), keepsRules), { seed: 1, numRuns: 6 });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(5);
});

test("a step is Eq. 1's, and no longer than 0.25 however steep the model", () => {
  const stepOf = (slope, changes) => {
    const weights = filled([coding.width, 3], (i) => (i === 3 * FREE ? slope : 0));
    const layers = [{ weights, bias: values([0, 500, 0], 3) }];
    const { ends } = search(
      layers,
      coded,
      labels.map(() => 0),
      { ...DEFAULTS, steps: 1, ...changes },
    );
    return rowOf(ends, 0)[FREE] - rowOf(coded, 0)[FREE];
  };
  // The target's probability is 0, so the cross-entropy's slope is the weight's. φ₁ is 0.1 · 2^−0.9.
  expect(stepOf(-0.4, { energy: 0 })).toBeCloseTo(-0.1, 5);
  expect(stepOf(-0.4)).toBeCloseTo(-0.1 * (1 + 0.5 * 2 ** -0.9 * (1 + 0.0008 * rowOf(coded, 0)[FREE])), 5);
  expect(stepOf(-3)).toBeCloseTo(-0.25, 5);
  expect(stepOf(-3, { energy: 0, longestStep: Infinity })).toBeCloseTo(-0.75, 5);
});

test("a search that does not mature adds no divergence, and its target is never the predicted class", () => {
  const layers = [{ weights: filled([coding.width, 3], () => 0), bias: values([0, 0, 1], 3) }];
  const { lessons, matureShare } = teacherOf(
    linear,
    { coded, labels, freedoms },
    { ...DEFAULTS, steps: 1 },
    random,
  )(layers);
  expect([matureShare, new Set(lessons.map(({ target }) => target))]).toEqual([0, new Set([0, 1])]);
  for (const { real, mature, target } of lessons) {
    expect(mature).toEqual(real);
    expect(labels.find((_, i) => rowOf(coded, i).join() === real.join())).toBe(target);
  }
});

test("the real row beside a mature search has the search's immutable value", () => {
  const teach = teacherOf(linear, { coded, labels, freedoms }, DEFAULTS, random);
  const matured = teach(steep(linear.layers, 10)).lessons.filter(({ real, mature }) => real !== mature);
  expect(matured.length).toBeGreaterThan(10);
  for (const { real, mature } of matured) expect(real[FIXED]).toBe(mature[FIXED]);
});

test("with its three weights at 0 it is ordinary training, and it searches only after the burn-in", () => {
  const course = { ...DEFAULTS, epochs: 4, seed: 7, batchSize: 16, rate: 0.01, steps: 2, burnIn: 0.5 };
  const searched = [];
  const trained = trainCounterfactually(
    linear,
    { coded, labels, freedoms },
    { ...course, divergence: 0, adversarial: 0, ridge: 0 },
    ({ matureShare }) => searched.push(matureShare !== undefined),
  );
  const ordinary = fit({
    ...course,
    weights: linear.layers,
    rowCount: labels.length,
    random: new Random(7),
    batchOf: (rows) => ({
      x: takeRows(coded, rows),
      y: oneHot(
        Array.from(rows, (row) => labels[row]),
        3,
      ),
    }),
    loss: (layers, { x, y }) => crossEntropy(applyLayers(layers, x), y).mean(),
  });
  const flat = (layers) => leavesOf(layers).flatMap(({ data }) => [...data]);
  expectClose(flat(trained), flat(ordinary), 1e-6);
  expect(searched).toEqual([false, false, true, true]);
});

test("a model that says 80% and is right a half of the time is 30 points out", async () => {
  const decider = deciderOf(
    modelOf(table, () => Math.log(4)),
    {},
  );
  const quality = await qualityOf(
    decider,
    table.rows,
    records.map((_, i) => i % 2),
  );
  expectClose(Object.values(quality), [0.5, (0.8 ** 2 + 0.2 ** 2) / 2, 0.3], 1e-9);
});
