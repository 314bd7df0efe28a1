import { expect, test } from "vitest";
import { costOfRecourse } from "../../src/audit/recourse/cost-of-recourse.js";
import { runCheck } from "../../src/audit/run-checks.js";
import { applicants, contextOf, needsIncome } from "./support.js";

const audit = async (candidate, options, baseline = needsIncome(50)) =>
  runCheck(costOfRecourse, await contextOf(baseline, candidate, options));
const groupOf = (result, name) => result.groups.find(({ group }) => group === name);

test("the mean costs are those of the closed form, over rows that either version refuses", async () => {
  const records = applicants(120);
  const refused = records.filter(({ income }) => income <= 60);
  const meanCost = (least) =>
    refused.map(({ income }) => Math.max(0, least - income) / 100).reduce((sum, x) => sum + x * x + 0.9 * x, 0) /
    refused.length;
  const { metrics } = await audit(needsIncome(60), { records, settings: { rows: 120 } });
  expect(metrics.rows).toBe(refused.length);
  expect(metrics.baselineCost).toBeCloseTo(meanCost(50), 3);
  expect(metrics.candidateCost).toBeCloseTo(meanCost(60), 3);
  expect(metrics.costDifferenceLow).toBeLessThan(metrics.costDifference);
  expect(metrics.costDifferenceHigh).toBeGreaterThan(metrics.costDifference);
});

test("a model against itself differs by exactly 0", async () => {
  const { metrics } = await audit(needsIncome(50));
  expect(metrics).toMatchObject({ costDifference: 0, costDifferenceLow: 0, costDifferenceHigh: 0, typicalChange: 0 });
});

test.each([
  ["a small shift", needsIncome(53), "pass", /typical cost/],
  ["much costlier recourse", needsIncome(80), "fail", /^The typical cost/],
  ["no recourse at all", () => -3, "fail", /^No recourse was found for 100%/],
  ["accepting nearly everyone", needsIncome(2), "fail", /^The candidate refuses \d% of rows/],
  ["accepting everyone", () => 3, "fail", /^The candidate refuses 0%/],
  [
    "failing on rows that the baseline scores",
    (row) => (row.income < 10 ? NaN : needsIncome(50)(row)),
    "warn",
    /left out/,
  ],
])("%s", async (_, candidate, status, summary) => {
  expect(await audit(candidate)).toMatchObject({ status, summary: expect.stringMatching(summary) });
});

test("a candidate that refuses people whom the baseline all accepted fails", async () => {
  const result = await audit(needsIncome(50), {}, () => 3);
  expect(result).toMatchObject({ status: "fail", metrics: { baselineCost: 0, costChange: null } });
});

test("harm to a small group fails although the overall figure is within its limit", async () => {
  const result = await audit((row) => needsIncome(row.group === "b" ? 90 : 50)(row));
  expect(result.metrics.typicalChange).toBeLessThan(0.5);
  expect(result).toMatchObject({ status: "fail", summary: expect.stringContaining("group = b") });
  expect(groupOf(result, "a").status).toBe("pass");
  expect(groupOf(result, "b")).toMatchObject({ status: "fail", metrics: { rows: 40 } });
});

test("a protected feature is immutable unless the settings say otherwise", async () => {
  const bansB = (row) => (row.group === "b" ? -3 : needsIncome(50)(row));
  expect(groupOf(await audit(bansB), "b").metrics.candidateNotFound).toBe(1);
  expect(groupOf(await audit(bansB, { settings: { changeProtected: true } }), "b").metrics.candidateNotFound).toBe(0);
});

test("with nothing free to change it is inconclusive", async () => {
  expect((await audit(needsIncome(50), { settings: { immutable: ["income"] } })).status).toBe("inconclusive");
});

test("groups may come from attributes, and a numeric one is cut at its quartiles", async () => {
  const records = applicants(400).map((record, i) => ({ ...record, age: 20 + (i % 40) }));
  const { groups } = await audit(needsIncome(50), { records, attributes: ["age"], protected: ["age"] });
  expect(groups.map(({ group }) => group)).toEqual([
    "up to 29.75",
    "over 29.75, up to 39.5",
    "over 39.5, up to 49.25",
    "over 49.25",
  ]);
});

test("examples show a row under both versions", async () => {
  const { examples } = await audit(needsIncome(80));
  expect(examples).toHaveLength(3);
  for (const { baseline, candidate, features } of examples) {
    expect(baseline.changes.income ?? 50).toBeCloseTo(50, 1);
    expect(candidate.changes.income).toBeCloseTo(80, 1);
    expect(features.income).toBeLessThan(80);
  }
});

test.each([
  [{ settings: { immutable: ["incme"] } }, 'Did you mean "income"?'],
  [{ settings: { increaseOnly: ["group"] } }, "categorical"],
  [{ settings: { favourable: "granted" } }, 'no class "granted"'],
  [{ protected: ["sex"] }, '"sex" is not in the rows'],
  [{ threshold: 7 }, "from 0 to 1"],
])("%j is refused with the reason", async (options, message) => {
  await expect(audit(needsIncome(50), options)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(message),
  });
});

test("a gap that opens between groups fails although nobody's cost passes its limit, and closing it does not", async () => {
  const byGroup = (row) => needsIncome(row.group === "b" ? 55 : 25)(row);
  const opened = await audit(byGroup);
  expect(opened).toMatchObject({ status: "fail", headline: expect.stringContaining("costGapIncrease") });
  expect(groupOf(opened, "b").metrics.typicalChange).toBeLessThan(0.5);
  expect(groupOf(await audit(needsIncome(50), {}, byGroup), "b").metrics.gapChangeHigh).toBeLessThan(0);
});
