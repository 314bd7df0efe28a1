// On a linear model, attacks and integrated gradients have closed forms, which give the expected values.
import { expect, test } from "vitest";
import { robustness } from "../../src/audit/robustness/robustness.js";
import { runCheck } from "../../src/audit/run-checks.js";
import { standardDeviation, sum } from "../../src/stats/descriptive.js";
import { Random } from "../../src/stats/random.js";
import { integratedGradients } from "../../src/training/integrated-gradients.js";
import { denseLayers } from "../../src/training/layers.js";
import { filled, normals, rowOf } from "../../src/training/values.js";
import { logitsOf, plainNetwork } from "../support/plain-network.js";
import { expectClose, values } from "../training/support.js";
import { labelledContext, people, runOn, shareOf } from "./gate-support.js";
import { needsIncome } from "./support.js";

const records = people(320);
const run = async (candidate, options) =>
  runCheck(robustness, await labelledContext(needsIncome(50), candidate, { records, hasGradients: true, ...options }));

test("a row stays right exactly when its margin exceeds ε‖v‖₁, under FGSM and PGD alike", async () => {
  const lead = ({ income, ticket }) => income - 50 + 0.5 * (ticket - 50);
  const spreadOf = (name) => standardDeviation(records.map((record) => record[name]));
  const reach = 0.3 * (spreadOf("income") + 0.5 * spreadOf("ticket"));
  const { metrics, status, headline, examples } = await run(lead, {
    settings: { robustness: { radius: 0.3, limits: { flipIncrease: 0 } } },
  });
  for (const attack of ["Fgsm", "Pgd"]) {
    expect(metrics[`candidate${attack}Flips`]).toBe(shareOf(records, (record) => Math.abs(lead(record)) < reach));
    expect(metrics[`candidate${attack}Accuracy`]).toBe(
      shareOf(records, (record) => (2 * record.label - 1) * lead(record) > reach),
    );
  }
  expect([status, headline]).toEqual(["fail", expect.stringContaining("robustness.limits.flipIncrease")]);
  expect(examples).toHaveLength(3);
  for (const { features, flippedBy } of examples) {
    const variant = { ...features, ...flippedBy };
    expect([lead(variant) > 0, variant.income > 50]).toEqual([lead(features) < 0, features.income > 50]);
  }
});

test("a failure in the gradient layer skips the check with its cause", async () => {
  const context = await labelledContext(needsIncome(50), needsIncome(50), { records, hasGradients: true });
  const { model } = context.candidate.decider;
  const { network } = await model.network();
  const run = () => {
    throw new RangeError("out of memory");
  };
  model.network = async () => ({ network: { ...network, run } });
  const summary = "Differentiating the candidate failed (out of memory).";
  expect(await runCheck(robustness, context)).toMatchObject({ status: "skipped", summary });
});

test("leaning on a protected feature fails, and without labels only flips are given", async () => {
  const biased = (record) => needsIncome(50)(record) - 5 * (record.group === "b");
  const unlabelled = records.map(({ income, group }) => ({ income, group }));
  const { metrics, status, headline, summary } = await run(biased, { records: unlabelled });
  expect([status, headline]).toEqual(["fail", expect.stringContaining("protectedShareIncrease")]);
  expect([metrics.baselineProtectedShare, metrics.candidatePgdAccuracy]).toEqual([0, undefined]);
  expect(summary).toContain("Without labels");
});

test("rows too few to judge skip it, but do not hide what it did find", async () => {
  const few = { records: records.slice(0, 24), hasGradients: true, settings: { robustness: { radius: 0.3 } } };
  expect(await runOn(robustness, needsIncome(42), needsIncome(50), few)).toMatchObject({
    status: "skipped",
    summary: expect.stringContaining("too uncertain to judge"),
  });
  const biased = (record) => needsIncome(50)(record) - 2 * (record.group === "b");
  const strict = { ...few, settings: { robustness: { radius: 0.3, limits: { protectedShareIncrease: 0 } } } };
  expect(await runOn(robustness, needsIncome(42), biased, strict)).toMatchObject({
    status: expect.stringMatching(/warn|fail/),
    summary: expect.stringContaining("too uncertain to judge"),
  });
});

test("it attacks and attributes at least the rows that a verdict needs", async () => {
  const settings = { minRows: 40, robustness: { rows: 10, attributedRows: 10 } };
  const { status, summary } = await run(needsIncome(50), { settings });
  expect([status, summary]).toEqual(["pass", expect.stringMatching(/decisions on 40 rows.*features, for 40 rows/)]);
});

test("without gradients it is skipped with the reason", async () => {
  const result = await runOn(robustness, needsIncome(50), needsIncome(50), { records });
  expect(result).toMatchObject({ status: "skipped", summary: "The baseline gives no gradients." });
});

test("integrated gradients are v·(x − start) on a linear model, and sum to the change within 1% on an MLP", () => {
  const random = new Random(2);
  const [starts, rows] = [normals(random, 20, 3), normals(random, 20, 3)];
  const slopes = [2, -1, 0.5];
  const linear = plainNetwork([
    {
      weights: values(
        slopes.flatMap((slope) => [0, slope]),
        3,
        2,
      ),
      bias: values([0, 1], 2),
    },
  ]);
  const wanted = filled([20, 3], (i) => slopes[i % 3] * (rows.data[i] - starts.data[i]));
  expectClose(integratedGradients(linear, starts, rows, 1).data, wanted.data, 1e-5);

  const mlp = plainNetwork(denseLayers([3, 32, 2], random));
  const [parts, from, to] = [integratedGradients(mlp, starts, rows, 1), logitsOf(mlp, starts), logitsOf(mlp, rows)];
  const leadAt = (logits, row) => logits.data[2 * row + 1] - logits.data[2 * row];
  const changes = Array.from({ length: 20 }, (_, row) => leadAt(to, row) - leadAt(from, row));
  const errors = changes.map((change, row) => Math.abs(sum(rowOf(parts, row)) - change));
  expect(sum(errors) / sum(changes.map(Math.abs))).toBeLessThan(0.01);
});
