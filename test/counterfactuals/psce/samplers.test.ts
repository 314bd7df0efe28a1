// The laws that every sampler keeps, and then each one's own oracle.
import { writeFileSync } from "node:fs";
import { inverse, Matrix } from "ml-matrix";
import { afterAll, describe, expect, test } from "vitest";
import { samplerFiles } from "../../../agent/sampler-files.js";
import { closeModels, loadOnnxModels } from "../../../connectors/onnx/load-models.js";
import { recourseLedger } from "../../../src/audit/ledger/recourse-ledger.js";
import { prepareContext } from "../../../src/audit/context.js";
import { auditSettingsSchema } from "../../../src/audit/settings.js";
import { buildLedger } from "../../../src/audit/ledger/ledger.js";
import { Deadline } from "../../../src/counterfactuals/deadline.js";
import { findCounterfactuals } from "../../../src/counterfactuals/generator.js";
import { awayFrom } from "../../../src/counterfactuals/outcomes.js";
import { divergenceOf } from "../../../src/counterfactuals/psce/divergence.js";
import { membershipOf } from "../../../src/counterfactuals/psce/membership.js";
import { psce } from "../../../src/counterfactuals/psce/psce.js";
import { chooseSampler } from "../../../src/counterfactuals/psce/samplers/choose.js";
import { psceSettingsSchema, SAMPLER_KINDS } from "../../../src/counterfactuals/psce/settings.js";
import { chancesIn, targetOf } from "../../../src/counterfactuals/psce/target.js";
import { deciderOf } from "../../../src/models/decider.js";
import { rowsBetween, stackRows } from "../../../src/models/rows.js";
import { mean, sum } from "../../../src/stats/descriptive.js";
import { batchOf, fixture, fixtureJson, rowsOf } from "../../models/support.js";
import { problemOf } from "../support.js";
import { logistic, mlp, opened, records, sigmasOf } from "./support.js";

const networks = {
  linear: logistic(4),
  nudged: logistic(4, -0.05),
  moved: logistic(4, -2),
  swapped: logistic(-4),
  mlp: mlp(),
};
const { table, models, pathOf } = await opened(networks);
const files = ["forest", "boosting", "linear-multiclass", "regression"].map((name) => fixture(`${name}.onnx`));
const scikit = await loadOnnxModels(files, batchOf(fixtureJson("expected.json").tables.numbers));
afterAll(() => closeModels(scikit));
const [forest, boosting, threeClasses, regression] = scikit.models;

const settingsOf = (given) => psceSettingsSchema.parse({ steps: 50, retries: 0, vaeEpochs: 2, ...given });
const samplerFor = (model, given = {}, supplied = {}) => {
  const { rows } = scikit.models.includes(model) ? scikit.table : table;
  return chooseSampler({ model, reference: rows, settings: settingsOf(given), supplied });
};
const UP = { wanted: [false, true], cut: 0 };
const sigmoid = (logit) => 1 / (1 + Math.exp(-logit));
const CASES = {
  laplace: [models.linear],
  dropout: [models.mlp, { dropout: 0.2 }],
  bnn: [models.linear, { sigmas: "given" }, { sigmas: sigmasOf(networks.linear, 0.3) }],
  ensemble: [models.linear, { ensemble: ["given"] }, { ensemble: [models.moved] }],
  forest: [forest],
  margin: [boosting],
};
const samplers = {};
for (const kind of SAMPLER_KINDS) samplers[kind] = await samplerFor(...CASES[kind]);

describe.each(SAMPLER_KINDS)("%s", (kind) => {
  const [sampler, [model]] = [samplers[kind], CASES[kind]];
  const own = scikit.models.includes(model) ? scikit.table : table;
  const rows = rowsBetween(own.rows, 0, 12);
  const draws = { count: 50, seed: 1 };

  test("is chosen from the model and the settings, and has a K only where one means something", () => {
    expect(sampler.kind).toBe(kind);
    expect(typeof sampler.posterior !== "string").toBe(["laplace", "bnn"].includes(kind));
  });

  test("draws depend on the seed alone, and the two sides' chances sum to 1", async () => {
    const chances = await sampler.chances(rows, UP, draws);
    expect(await sampler.chances(rowsBetween(rows, 7, 8), UP, draws)).toEqual([chances[7]]);
    const reseeded = await sampler.chances(rows, UP, { ...draws, seed: 2 });
    expect(reseeded.join() === chances.join()).toBe(sampler.isExact);
    const down = await sampler.chances(rows, { wanted: [true, false], cut: 0 }, draws);
    const errors = chances.flatMap((drawn, row) => [...drawn].map((up, i) => Math.abs(up + down[row][i] - 1)));
    expect(Math.max(...errors)).toBeLessThan(1e-4);
  });

  test("its mean is near the model's own probability", async () => {
    const plain = chancesIn(await model.predict(rows), model, UP);
    const chances = await sampler.chances(rows, UP, draws);
    expect(mean(chances.map((drawn, row) => Math.abs(mean(drawn) - plain[row])))).toBeLessThan(0.1);
  });

  test("what PSCE puts in the set is there on other draws too", async () => {
    const problem = problemOf(own, model);
    const { accepted } = await problem.decider.decide(own.rows);
    const origins = rowsOf(own)
      .filter((_, row) => !accepted[row])
      .slice(0, 4);
    const generator = psce({ steps: 3, settings: settingsOf({ delta: 0.15 }), sampler });
    const found = (await findCounterfactuals(generator, problem, origins)).map(([{ row }]) => row);
    expect(found.map((row) => generator.memberships.get(row).inSet)).toEqual([true, true, true, true]);
    const set = { sampler, target: UP, delta: 0.15, epsilon: 0.01 };
    for (const again of await membershipOf(set, stackRows(found, rows.width), 99)) {
      expect(again.draws).toBe({ ensemble: 2, margin: 1 }[kind] ?? 1000);
      expect(again.mean.high).toBeGreaterThanOrEqual(0.85);
      expect(again.variance.low).toBeLessThanOrEqual(0.01);
    }
  });
});

test.each(["laplace", "bnn"])("%s on a logistic model agrees with the integral over its normal logit", async (kind) => {
  const precision = Matrix.eye(3);
  for (const { a, b } of records) {
    const [p, input] = [sigmoid(4 * a + 2 * b), Matrix.columnVector([a, b, 1])];
    precision.add(input.mmul(input.transpose()).mul(p * (1 - p)));
  }
  const covariance = kind === "laplace" ? inverse(precision) : Matrix.eye(3).mul(0.3 ** 2);
  const point = Matrix.columnVector([1.5, -2.5, 1]);
  const spread = Math.sqrt(point.transpose().mmul(covariance).mmul(point).get(0, 0));
  const grid = Array.from({ length: 1601 }, (_, i) => (i - 800) / 100);
  const moment = (power) =>
    sum(grid.map((z) => (sigmoid(1 + spread * z) ** power * Math.exp(-(z ** 2) / 2)) / Math.sqrt(2 * Math.PI) / 100));

  const set = { sampler: samplers[kind], target: UP, delta: 0.05, epsilon: 0.01 };
  const [found] = await membershipOf(set, stackRows([Float64Array.of(1.5, -2.5)], 2), 1);
  const errorsOff = ({ estimate, high }, exact) => Math.abs(estimate - exact) / ((high - estimate) / 1.96);
  expect(errorsOff(found.mean, moment(1))).toBeLessThan(4);
  expect(errorsOff(found.variance, moment(2) - moment(1) ** 2)).toBeLessThan(4);
  expect(found.inSet).toBe(false);
});

test("a shift of one mean has K = Δ²/2σ², and sigmas of 0 leave the margin rule", async () => {
  const bnn = (name, sigma) =>
    samplerFor(models[name], { sampler: "bnn" }, { sigmas: sigmasOf(networks[name], sigma) });
  const { posterior } = await bnn("moved", 0.3);
  expect(divergenceOf(samplers.bnn.posterior, posterior)).toBeCloseTo(2 ** 2 / (2 * 0.3 ** 2), 4);
  const set = { sampler: await bnn("linear", 0), target: UP, delta: 0.05, epsilon: 1e-9 };
  const memberships = await membershipOf(set, table.rows, 1, "screening");
  expect(memberships.map(({ inSet }) => inSet)).toEqual(records.map(({ a, b }) => 4 * a + 2 * b >= Math.log(19)));
});

test("a softmax layer under a sharp prior gives the model's own chance of leaving a class", async () => {
  const sampler = await samplerFor(threeClasses, { priorPrecision: 1e10 });
  const target = await targetOf(awayFrom(threeClasses, {}, threeClasses.classes[1]), {});
  const rows = rowsBetween(scikit.table.rows, 0, 10);
  const { scores } = await threeClasses.predict(rows);
  const chances = await sampler.chances(rows, target, { count: 1, seed: 1 });
  expect(chances.map(([chance]) => chance)).toEqual(
    chances.map((_, row) => expect.closeTo(1 - scores[3 * row + 1], 3)),
  );
});

test("odds are relative to a threshold", async () => {
  const rule = { threshold: 0.8 };
  const onThreshold = stackRows([Float64Array.of(Math.log(4) / 4, 0)], 2);
  for (const decider of [deciderOf(models.linear, rule), awayFrom(models.linear, rule, "1")]) {
    const target = await targetOf(decider, rule);
    expect(chancesIn(await models.linear.predict(onThreshold), models.linear, target)[0]).toBeCloseTo(0.5, 4);
    const [drawn] = await samplers.bnn.chances(onThreshold, target, { count: 200, seed: 1 });
    expect(mean(drawn)).toBeCloseTo(0.5, 1);
  }
});

test.each([
  [boosting, { sampler: "forest" }, {}, /boosted, not averaged/],
  [forest, { sampler: "laplace" }, {}, /no gradients/],
  [regression, {}, {}, /needs class probabilities/],
  [models.linear, { dropout: 0.5 }, {}, /no hidden layer/],
  [models.mlp, { dropout: 0.5, dropoutBefore: [2] }, {}, /names layer 2/],
  [models.mlp, { sampler: "dropout" }, {}, /Set dropout/],
  [models.mlp, { sampler: "ensemble" }, {}, /other ONNX files/],
  [models.mlp, { dropout: 0.5, sigmas: "given" }, {}, /bnn and dropout/],
  [models.mlp, { sampler: "bnn" }, { sigmas: sigmasOf(networks.linear, 1) }, /8×2, 1×8/],
  [forest, { sampler: "ensemble" }, { ensemble: [threeClasses] }, /does not have its classes/],
])("a sampler that does not fit is refused (%#)", async (model, settings, supplied, message) => {
  await expect(samplerFor(model, settings, supplied)).rejects.toThrow(message);
});

test.each([
  ["{", /not JSON/],
  ['{"format": 2, "layers": []}', /At format/],
  ['{"format": 1, "layers": [{"weights": [[-1]]}]}', /At layers.0.weights.0.0/],
])("the sigmas %s are refused", async (text, message) => {
  writeFileSync(pathOf("sigmas.json"), text);
  await expect(samplerFiles(settingsOf({ sigmas: pathOf("sigmas.json") }))).rejects.toThrow(message);
});

describe("the ledger of a logistic model", async () => {
  const settings = auditSettingsSchema.parse({ ledger: { rows: 30, steps: 1, psce: { vaeEpochs: 2 } } });
  const input = { baseline: models.linear, rows: batchOf(records), table, kinds: new Map(), protected: [], settings };
  const contextOf = (candidate) => prepareContext({ ...input, candidate }, new Deadline());
  const own = await contextOf(models.linear);
  const ledger = JSON.parse(JSON.stringify(await buildLedger(own)));
  const audit = async (name) =>
    recourseLedger.run({ ...(await contextOf(models[name])), baseline: own.baseline, ledger }, () => undefined);

  test("against itself, has K = 0 and loses nothing", async () => {
    expect(ledger).toMatchObject({ kind: "psce", psce: { sampler: "laplace", delta: 0.05 } });
    const { status, summary, metrics } = await audit("linear");
    expect({ status, ...metrics }).toMatchObject({ status: "pass", psceTested: 30, psceBroken: 0, divergence: 0 });
    expect(metrics.meanBound).toBeGreaterThanOrEqual(0.95);
    expect(summary).toMatch(/Sampler: laplace.*K = 0,/);
  });

  test("under a small update, has a bound above the paper's", async () => {
    const { metrics } = await audit("nudged");
    expect(metrics.paperMeanBound).toBeGreaterThan(0.5);
    expect(metrics.meanBound).toBeGreaterThan(metrics.paperMeanBound);
  });

  test("with swapped labels, loses everything and calls the bound vacuous", async () => {
    expect(await audit("swapped")).toMatchObject({
      status: "fail",
      summary: expect.stringMatching(/PSCE advice \(sampler: laplace\), the candidate refuses 30.*: vacuous/),
      metrics: { psceBroken: 1 },
    });
  });

  test("has no bound for another architecture", async () => {
    const { summary, metrics } = await audit("mlp");
    expect(summary).toContain("not applicable, since the versions' layers differ");
    expect(metrics).not.toHaveProperty("divergence");
  });
});
