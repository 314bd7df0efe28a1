import { expect, test } from "vitest";
import { LOAN_MODELS, LoanSimulator, scoreApplicants } from "../../../agent/demo/loan-simulator.js";
import { closeModels, loadOnnxModels } from "../../../connectors/onnx/load-models.js";
import { mean } from "../../../src/stats/descriptive.js";
import { batchOf } from "../../models/support.js";

const draw = (scenario) => new LoanSimulator(1).next(20_000, scenario);
const featuresOf = (applicants) => applicants.map(({ features }) => features);

test("a seed gives one stream, however it is cut", () => {
  const simulator = new LoanSimulator(4);
  expect([...simulator.next(3), ...simulator.next(4)]).toEqual(new LoanSimulator(4).next(7));
});

test.each([
  ["ordinary", 1],
  ["income-drift", 1],
  ["unfair", 0.6],
])("%s has an impact ratio near %d", async (scenario, ratio) => {
  const applicants = draw(scenario);
  const decisions = await scoreApplicants(applicants);
  const rate = (sex) => mean(decisions.filter((_, i) => applicants[i].attributes.sex === sex).map((d) => d.prediction));
  expect(Math.abs(rate("F") / rate("M") - ratio)).toBeLessThan(0.04);
});

test("unfairness changes no feature, and drift changes income alone", () => {
  const [ordinary, drifted, unfair] = ["ordinary", "income-drift", "unfair"].map((name) =>
    featuresOf(draw(name).slice(0, 2000)),
  );
  const withoutIncome = (rows) => rows.map((row) => ({ ...row, income: 0 }));
  expect(unfair).toEqual(ordinary);
  expect(withoutIncome(drifted)).toEqual(withoutIncome(ordinary));
  expect(mean(drifted.map(({ income }) => income)) / mean(ordinary.map(({ income }) => income))).toBeCloseTo(0.7, 2);
});

test("version 2 is within a point and a half of version 1's accuracy", async () => {
  const applicants = draw("ordinary");
  const loaded = await loadOnnxModels([LOAN_MODELS[1], LOAN_MODELS[2]], batchOf(featuresOf(applicants)));
  const [first, second] = await Promise.all(loaded.models.map((model) => model.predict(loaded.table.rows)));
  await closeModels(loaded);
  const accuracy = ({ labels }) => mean(applicants.map(({ label }, row) => Number(label === labels[row])));
  expect(accuracy(first)).toBeGreaterThan(0.74);
  expect(accuracy(first) - accuracy(second)).toBeLessThan(0.015);
});
