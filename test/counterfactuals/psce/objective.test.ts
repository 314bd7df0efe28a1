import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { summaryText } from "../../../src/counterfactuals/psce/wording.js";
import { explain } from "../../../agent/index.js";
import { formatExplainReport } from "../../../agent/output/format-explain.js";
import { layerMismatch } from "../../../src/counterfactuals/psce/divergence.js";
import { implausibilities, robustnessRatio } from "../../../src/counterfactuals/psce/measures.js";
import { objectiveOf, termsOf } from "../../../src/counterfactuals/psce/objective.js";
import { psce } from "../../../src/counterfactuals/psce/psce.js";
import { RelaxedRow } from "../../../src/counterfactuals/psce/relaxed-row.js";
import { aimOf } from "../../../src/counterfactuals/psce/samplers/drawn-network.js";
import { psceSettingsSchema } from "../../../src/counterfactuals/psce/settings.js";
import { isPermitted, spaceOf } from "../../../src/counterfactuals/space.js";
import { networkOf } from "../../../src/models/network.js";
import { stackRows } from "../../../src/models/rows.js";
import { mean, sum } from "../../../src/stats/descriptive.js";
import { Random } from "../../../src/stats/random.js";
import { denseLayers } from "../../../src/training/layers.js";
import { codingOf, encodeRows } from "../../../src/training/row-coding.js";
import { normals } from "../../../src/training/values.js";
import { modelOf, rowsOf } from "../../models/support.js";
import { expectClose } from "../../training/support.js";
import { merit, people, problemOf, tableFrom } from "../support.js";
import { mlp, opened, records } from "./support.js";

const { models, pathOf } = await opened({ mlp: mlp(), headTuned: mlp(0.5, 1.6), bodyTuned: mlp(0.6) });

test("the objective's gradient matches finite differences of the paper's formula in float64", () => {
  const random = new Random(5);
  const [spread] = denseLayers([6, 8], random);
  const vae = { encoder: denseLayers([3, 6, 8], random), spread, decoder: denseLayers([8, 6, 3], random) };
  const [coded, anchors, latentNoise, drawn] = [
    [1, 3],
    [1, 8],
    [1, 8],
    [3, 8],
  ].map((shape) => normals(random, ...shape));
  const network = { logitsOf: (point, [weights]) => point.matmul(weights).reshape(1, 4, 2).swapped() };
  const weights = { classifier: 0.7, delta: 1.1, epsilon: 3, proximity: 0.4, elbo: 0.6 };
  const step = { coded, anchors, latentNoise, noise: [drawn], aim: aimOf({ wanted: [false, true], cut: 0.3 }) };
  const found = objectiveOf(network, vae).at({ ...step, terms: termsOf({ weights, delta: 0.05, epsilon: 1e-4 }, 0.5) });

  const through = ({ weights: { shape, data }, bias }, input) =>
    Array.from(
      { length: shape[1] },
      (_, k) => sum(input.map((x, i) => x * data[i * shape[1] + k])) + (bias?.data[k] ?? 0),
    );
  const relu = (vector) => vector.map((value) => Math.max(0, value));
  const squares = (a, b) => sum(a.map((value, i) => (value - b[i]) ** 2));
  const lossAt = (x) => {
    const logits = through({ weights: drawn }, x);
    const f = [0, 2, 4, 6].map((at) => 1 / (1 + Math.exp(logits[at] - logits[at + 1] + 0.3)));
    const hidden = relu(through(vae.encoder[0], x));
    const [mu, logVariance] = [through(vae.encoder[1], hidden), through(spread, hidden)];
    const z = mu.map((own, i) => own + Math.exp(logVariance[i] / 2) * latentNoise.data[i]);
    const decoded = through(vae.decoder[1], relu(through(vae.decoder[0], z)));
    const elbo =
      -squares(decoded, x) - sum(mu.map((own, i) => own ** 2 + Math.exp(logVariance[i]) - logVariance[i] - 1)) / 2;
    const [shortfall, excess] = [0.95 - mean(f), mean(f.map((own) => (own - mean(f)) ** 2)) - 1e-4];
    expect(Math.min(shortfall, excess)).toBeGreaterThan(0);
    return -0.7 * mean(f.map(Math.log)) + 1.1 * shortfall + 3 * excess + 0.2 * squares(mu, anchors.data) - 0.3 * elbo;
  };
  const x = [...coded.data];
  expectClose(found.loss.data, [lossAt(x)]);
  const slopes = x.map((value, j) => (lossAt(x.with(j, value + 1e-6)) - lossAt(x.with(j, value - 1e-6))) / 2e-6);
  expectClose(found.gradient.data, slopes);
});

const crowd = tableFrom(people(60));

test("wherever Adam goes, its row keeps the constraints and its code is that row's", () => {
  const [coding, random] = [codingOf(crowd), new Random(6)];
  const changed = new Set();
  for (const [i, origin] of rowsOf(crowd).entries()) {
    const space = spaceOf(crowd, [], {
      immutable: i % 2 ? ["job"] : [],
      increaseOnly: ["age"],
      ranges: { income: { max: 70 } },
    });
    const [moves, { data }] = [new Float32Array(coding.width), encodeRows(coding, stackRows([origin], 4))];
    const relaxed = new RelaxedRow(coding, space, origin, moves, data);
    for (let step = 0; step < 4; step++) {
      moves.forEach((_, k) => (moves[k] += random.normal()));
      relaxed.settle();
      expect(isPermitted(space, origin, relaxed.row)).toBe(true);
      expect(data).toEqual(encodeRows(coding, stackRows([relaxed.row], 4)).data);
      relaxed.row.forEach((value, j) => Object.is(value, origin[j]) || changed.add(j));
    }
  }
  expect(changed.size).toBe(4);
});

test("a model that is never sure enough gives a valid row that is not in the set", async () => {
  const problem = problemOf(
    crowd,
    modelOf(crowd, (cells) => Math.min(2, merit(cells))),
  );
  const { accepted } = await problem.decider.decide(crowd.rows);
  const origins = [rowsOf(crowd)[accepted.indexOf(0)]];
  const generator = psce({ steps: 3 });
  const [[row]] = await generator.propose(problem, origins);
  const halfOfTheLogOdds = 1 / (1 + 19 ** -0.5);
  expect(generator.memberships.get(row)).toMatchObject({
    inSet: false,
    mean: { low: expect.closeTo(halfOfTheLogOdds, 2) },
  });
  expect(await psce({ steps: 3, inSetOnly: true }).propose(problem, origins)).toEqual([[]]);
});

test("a row that the pull to its origin keeps out of the set gets there on a retry", async () => {
  // The logit is 3x in the one column, and a VAE is fitted to it.
  const line = tableFrom(records.map(({ a }) => ({ a })));
  const coding = codingOf(line);
  const [{ centre, spread }] = coding.features;
  const model = modelOf(line, ({ a }) => (3 * (a - centre)) / spread);
  const sampler = {
    kind: "margin",
    isExact: true,
    chances: async (rows) =>
      [...(await model.predict(rows)).scores].filter((_, i) => i % 2).map((p) => Float64Array.of(p)),
    gradients: { coding, noiseOf: () => [], logitsOf: (x) => x.mul(-1.5).concat(x.mul(1.5)).reshape(1, -1, 2) },
  };
  const inSetAfter = async (retries) => {
    const settings = psceSettingsSchema.parse({ retries, steps: 25, vaeEpochs: 1, weights: { elbo: 1 } });
    const generator = psce({ steps: 1, settings, sampler });
    const [[row]] = await generator.propose(problemOf(line, model), [Float64Array.of(centre - 0.1)]);
    return generator.memberships.get(row).inSet;
  };
  expect([await inSetAfter(0), await inSetAfter(3)]).toEqual([false, true]);
});

test("the last layer's K needs the hidden layers to be as they were", async () => {
  const [own, head, body] = await Promise.all(
    Object.values(models).map(async (model) => (await networkOf(model)).network),
  );
  expect(layerMismatch(own, head, "last")).toBeUndefined();
  expect(layerMismatch(own, body, "last")).toBe("the hidden layers have changed");
});

test("the measures are Euclidean, in standard deviations", () => {
  const coding = {
    width: 2,
    features: [0, 1].map((j) => ({ feature: j, kind: "numeric", start: j, centre: 0, spread: 2 })),
  };
  const [origin, near, far] = [Float64Array.of(0, 0), Float64Array.of(6, 8), Float64Array.of(12, 16)];
  expect(implausibilities(coding, stackRows([origin], 2), stackRows([near, far], 2))).toEqual([7.5]);
  expect(robustnessRatio(coding, origin, far, near)).toBe(0.25);
});

test("explain reports the sampler, each row's standing, the budget and the measures", async () => {
  const data = pathOf("rows.csv");
  writeFileSync(data, ["a,b", ...records.map(({ a, b }) => `${a},${b}`)].join("\n"));
  const own = { method: "psce", psce: { vaeEpochs: 2, metrics: true } };
  const audit = { device: "cpu", immutable: ["b"] };
  const report = await explain({ model: pathOf("mlp.onnx"), data, rows: "0-5", audit, explain: own });
  expect(report.psce).toMatchObject({ sampler: "laplace", search: "gradient", searched: 6, validity: 1, inSet: 1 });
  expect(report.psce.im1).toBeGreaterThan(0);
  expect(report.psce.robustnessRatio).toBeLessThan(0.01);
  for (const { counterfactuals } of report.explanations) {
    expect(counterfactuals[0].changed).toEqual(["a"]);
    expect(counterfactuals[0].safety.driftBudget.tight).toBeGreaterThan(0.83);
  }
  const text = formatExplainReport(report);
  expect(text).toMatch(/In the set: mean probability 0\.9.*Sampler: laplace.*the last layer alone/s);
  expect(text).not.toMatch(/provabl/i);
  expect(text).not.toContain("trainingRows");
  expect(summaryText({ ...report.psce, inSet: 0.5 }).join(" ")).toContain("explain.psce.trainingRows");
});
