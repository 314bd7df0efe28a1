import { expect, test } from "vitest";
import { rowAt } from "../../src/models/rows.js";
import { tableOf } from "../../src/models/table.js";
import { Random } from "../../src/stats/random.js";
import { compile, differentiate } from "../../src/training/compile.js";
import { fit } from "../../src/training/fit.js";
import { applyLayers, crossEntropy, denseLayers } from "../../src/training/layers.js";
import { codingOf, decodeRow, encodeRows } from "../../src/training/row-coding.js";
import { normals, oneHot, scalar, takeRows } from "../../src/training/values.js";
import { batchOf } from "../models/support.js";
import { expectClose, torch, values } from "./support.js";

const rows = values(torch.rows, 12, 5);
const classes = oneHot(torch.adam.labels, 3);
const training = (changes) => ({
  weights: denseLayers([5, 7, 3], new Random(1)),
  rowCount: 12,
  batchSize: 12,
  epochs: 25,
  rate: 0.01,
  random: new Random(1),
  batchOf: (chosen) => ({ x: takeRows(rows, chosen), y: takeRows(classes, chosen) }),
  loss: (layers, { x, y }) => crossEntropy(applyLayers(layers, x), y).mean(),
  ...changes,
});

test("25 steps of Adam with weight decay end where PyTorch's do", () => {
  const weights = torch.adam.before.map(({ weights, bias }) => ({
    weights: values(weights, weights.length / bias.length, bias.length),
    bias: values(bias, bias.length),
  }));
  const epochs = [];
  const trained = fit(training({ weights, weightDecay: 0.001, onEpoch: (epoch) => epochs.push(epoch) }));
  torch.adam.after.forEach((wanted, i) => {
    expectClose(trained[i].weights.data, wanted.weights);
    expectClose(trained[i].bias.data, wanted.bias);
  });
  expectClose(weights[0].weights.data, torch.adam.before[0].weights, 1e-7);
  expect(epochs.map(({ epoch }) => epoch)).toEqual(Array.from({ length: 25 }, (_, i) => i + 1));
  expect(epochs.at(-1).loss).toBeLessThan(epochs[0].loss);
});

test("one seed gives one network, and another seed another", () => {
  const [first, again, other] = [1, 1, 2].map((seed) =>
    fit(training({ batchSize: 5, epochs: 3, random: new Random(seed) })),
  );
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});

test("training stops when its patience is spent, with the weights of the best epoch", () => {
  const losses = [3, 1, 2, 2, 0];
  expect(fit(training({ validation: { lossOf: () => losses.shift(), patience: 2 } }))).toEqual(
    fit(training({ epochs: 2 })),
  );
  expect(losses).toEqual([0]);
});

test("a loss that is no number is an error that names the way out", () => {
  const loss = (layers, { x }) => applyLayers(layers, x).mul(1e6).exp().mean();
  expect(() => fit(training({ loss }))).toThrow(/diverged in epoch 1. Lower its rate/);
});

test("slopes stay finite far out, and are 0 at a kink as in PyTorch", () => {
  const slopes = compile((x) =>
    ["sigmoid", "silu", "relu", "abs"].map((name) => differentiate((at) => ({ loss: at[name]().sum() }), x).gradient),
  )(values([-200, 0, 200], 3));
  expectClose(
    slopes.flatMap(({ data }) => [...data]),
    [0, 0.25, 0, 0, 0.5, 1, 0, 0, 1, -1, 0, 1],
  );
});

test("a padded product and its gradient equal the plain loops", () => {
  const random = new Random(3);
  const [count, inner, outer] = [50, 47, 45];
  const [a, b] = [normals(random, count, inner), normals(random, inner, outer)];
  const { product, gradient } = compile((input) =>
    differentiate((at) => ({ loss: input.a.matmul(at).sum(), product: input.a.matmul(at) }), input.b),
  )({ a, b });
  const total = (length, term) => Array.from({ length }, (_, k) => term(k)).reduce((sum, value) => sum + value);
  const cell = (i) => total(inner, (k) => a.data[Math.floor(i / outer) * inner + k] * b.data[k * outer + (i % outer)]);
  expectClose(
    product.data,
    Array.from({ length: count * outer }, (_, i) => cell(i)),
  );
  expectClose(
    gradient.data,
    Array.from(b.data, (_, i) => total(count, (k) => a.data[k * inner + Math.floor(i / outer)])),
  );
});

test("an input that changes from call to call is not built in", () => {
  const scaled = compile(({ x, factor }) => x.mul(factor));
  const found = [2, 3].map((factor) => [...scaled({ x: values([1, 1], 2), factor: scalar(factor) }).data]);
  expect(found).toEqual([
    [2, 2],
    [3, 3],
  ]);
});

test("coding standardises numbers, spreads categories, marks gaps, and gives each row back", () => {
  const batch = batchOf([
    { id: "a", income: 10.1, job: "clerk" },
    { id: "b", income: 30.1, job: null },
    { id: "c", income: null, job: "pilot" },
  ]);
  const table = tableOf(batch.features, 3, new Map([["income", "numeric"]]));
  const coding = codingOf(table, ["unused", "any", "any"]);
  const coded = encodeRows(coding, table.rows);
  expectClose(coded.data, [-1, 0, 1, 0, 0, 1, 0, 0, 0, 1, 0, 1, 0, 1, 0]);
  for (const row of [0, 1, 2]) {
    expect(decodeRow(coding, takeRows(coded, [row]).data, rowAt(table.rows, row))).toEqual(rowAt(table.rows, row));
  }
  expectClose(decodeRow(coding, new Float32Array([2, 0, 0.4, 0.6, 0]), rowAt(table.rows, 0)), [0, 40.1, 1]);
});
