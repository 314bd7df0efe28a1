import { describe, expect, test } from "vitest";
import { decisionsChanged } from "../../src/audit/decisions/decisions-changed.js";
import { performance } from "../../src/audit/performance/performance.js";
import { groupOf, people, runOn, shareOf } from "./gate-support.js";
import { needsIncome } from "./support.js";

const records = people(1500);
const byGroup = (a, b) => (row) => needsIncome(row.group === "b" ? b : a)(row);

describe("decisions-changed", () => {
  const run = (candidate, baseline = needsIncome(50)) => runOn(decisionsChanged, baseline, candidate);

  test("it counts the rows between the two cut-offs, and shows some", async () => {
    const { status, metrics, examples } = await run(needsIncome(52));
    const between = shareOf(records, ({ income }) => income > 50 && income <= 52);
    expect(status).toBe("pass");
    expect(metrics).toMatchObject({ changed: between, newlyAccepted: 0, acceptedDifference: -between });
    expect(examples.map(({ accepted }) => accepted)).toEqual(Array(3).fill({ baseline: true, candidate: false }));
  });

  test.each([
    ["a stricter cut-off", needsIncome(60), "acceptanceShift"],
    ["a laxer one", needsIncome(40), "acceptanceShift"],
    ["other people at the same rate", ({ ticket }) => ticket - 50, "decisionsChanged"],
    ["a group set back at the same overall rate", byGroup(47, 56), "disparityIncrease"],
  ])("%s fails", async (_, candidate, limit) => {
    expect(await run(candidate)).toMatchObject({ status: "fail", headline: expect.stringContaining(limit) });
  });

  test("close calls alone raise no warning, though the same turns do when a version is sure of them", async () => {
    const scaled = (factor, model) => (row) => factor * model(row);
    // 20 of the group's 500 rows turn: 4 points, against a limit of 3.
    const atRisk = records.filter(({ group, income }) => group === "b" && income > 56).map(({ income }) => income);
    const [before, after] = [byGroup(50, 56), byGroup(50, atRisk.sort((a, b) => a - b)[19])];
    const sure = await run(scaled(10, after), scaled(10, before));
    expect(sure).toMatchObject({ status: "warn", headline: expect.stringContaining("disparityIncrease") });
    const unsure = await run(scaled(0.2, after), scaled(0.2, before));
    expect(unsure).toMatchObject({ status: "pass", metrics: { closeCalls: sure.metrics.newlyRefused } });
    expect(groupOf(unsure, "b").metrics.newDisparity).toBe(groupOf(sure, "b").metrics.newDisparity);
    expect((await run(scaled(0.1, byGroup(50, 68)), scaled(0.1, before))).status).toBe("fail");
  });

  test("versions that give every row one answer have not been compared", async () => {
    const result = await run(needsIncome(-20), needsIncome(-10));
    expect(result).toMatchObject({ status: "inconclusive", summary: expect.stringContaining("accept all 1500") });
  });

  test("closing a gap is no new disparity, but turning it round is", async () => {
    expect((await run(needsIncome(50), byGroup(47, 56))).status).toBe("pass");
    const reversed = await run(byGroup(55, 41), byGroup(49, 52));
    expect(groupOf(reversed, "a").status).toBe("fail");
    expect(groupOf(reversed, "a").metrics.newDisparity).toBeCloseTo(groupOf(reversed, "a").metrics.candidateGap, 12);
  });
});

describe("performance", () => {
  const run = (candidate, options) => runOn(performance, needsIncome(50), candidate, options);
  const relabelled = (spell) => records.map((record, i) => ({ ...record, label: spell(record, i) }));
  const accuracyAt55 = 1 - shareOf(records, ({ income }) => income > 50 && income <= 55);

  test.each([
    ["numbers", ({ label }) => label, {}],
    ["yes and no", ({ label }) => (label ? "Yes" : "No"), {}],
    ["numbers, where 0 is favourable", ({ label }) => label, { favourable: 0 }],
  ])("labels may be %s", async (_, spell, settings) => {
    const result = await run(needsIncome(55), { records: relabelled(spell), settings });
    expect(result).toMatchObject({ status: "fail", metrics: { baselineAccuracy: 1, baselineAuc: 1 } });
    expect(result.metrics.candidateAccuracy).toBeCloseTo(accuracyAt55, 12);
  });

  test("only labelled rows count; with none it is skipped, and with unreadable ones inconclusive", async () => {
    const withLabels = (spell) => run(needsIncome(50), { records: relabelled(spell) });
    expect((await withLabels(({ label }, i) => (i < 100 ? label : null))).metrics.rows).toBe(100);
    expect((await withLabels(() => null)).status).toBe("skipped");
    expect((await withLabels(({ label }) => (label ? "gold" : 0))).status).toBe("inconclusive");
  });

  test("two versions that are fed the wrong column are inconclusive, however well they agree", async () => {
    const misfed = ({ ticket }) => ticket - 20;
    const lopsided = relabelled(({ income }) => Number(income > 70));
    const result = await runOn(performance, misfed, misfed, { records: lopsided });
    expect(result).toMatchObject({ status: "inconclusive", headline: expect.stringContaining("order and units") });
  });

  test("a worse ranking fails although every decision is the same", async () => {
    const noisy = relabelled(({ income, ticket }) => Number(income > ticket));
    const result = await run(({ income }) => 10 / (income - 50), { records: noisy });
    expect(result).toMatchObject({ status: "fail", metrics: { accuracyDifference: 0 } });
    expect(result.headline).toContain("aucDrop");
  });

  test("a loss for one group fails although a gain for another hides it", async () => {
    const result = await runOn(performance, byGroup(54, 50), byGroup(50, 57));
    expect(result.metrics.accuracyDifference).toBeGreaterThan(-0.01);
    expect(result).toMatchObject({ status: "fail", headline: expect.stringContaining("group = b") });
    expect(result.examples.map(({ features, label }) => [features.group, label])).toEqual(Array(3).fill(["b", 1]));
  });
});
