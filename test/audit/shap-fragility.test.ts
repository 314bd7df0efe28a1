import { expect, test } from "vitest";
import { runCheck } from "../../src/audit/run-checks.js";
import { sampleWithGroups, stratifiedSample } from "../../src/audit/shap/sample.js";
import { shapFragility } from "../../src/audit/shap/shap-fragility.js";
import { normalRows } from "../explanations/support.js";
import { contextOf } from "./support.js";

const records = normalRows(400, 3).map(([x, y, z], i) => ({ x, y, z, group: i % 5 < 2 ? "b" : "a" }));
const QUICK = { queries: 60, searches: 2, edits: 50, background: 4, confirmBackground: 8, resamples: 100 };
const linear = ({ x, y, z }) => x + 0.5 * y + 0.2 * z;

async function audit(baseline, candidate, shap = {}, options = {}) {
  const settings = { shap: { ...QUICK, ...shap } };
  return runCheck(
    shapFragility,
    await contextOf(baseline, candidate, { records, settings, protected: [], ...options }),
  );
}

test("a rescaled model has larger shifts and is no more fragile", async () => {
  const { status, metrics } = await audit(linear, (row) => 1.5 * linear(row));
  expect(status).toBe("pass");
  expect(metrics).toMatchObject({ candidateCoverage: 1, candidateKept: 5, distanceChange: expect.closeTo(0, 2) });
  expect(metrics.candidateRowShift / metrics.baselineRowShift).toBeCloseTo(1.5, 2);
  expect(metrics.relativeShiftChange).toBeCloseTo(0, 2);
  expect(metrics["candidateShift:x"]).toBeGreaterThan(metrics["candidateShift:y"]);
});

test("a model that smaller edits flip fails", async () => {
  const result = await audit(linear, (row) => linear(row) + 3 * Math.sin(60 * row.z));
  expect(result).toMatchObject({ status: "fail", summary: expect.stringContaining("distanceDrop") });
});

test("a model whose shifts spill onto unedited features fails", async () => {
  const result = await audit(linear, (row) => linear(row) * Math.exp(Math.sin(9 * row.y) + Math.sin(9 * row.z)), {
    limits: { spillOverIncrease: 0.1 },
  });
  expect(result).toMatchObject({ status: "fail", summary: expect.stringContaining("spillOverIncrease") });
});

// Group b's boundary is as far off as before, but just beyond it the margin leaps, and the explanation with it.
const plain = ({ x }) => x;
const uneven = ({ x, group }) => (group === "b" ? Math.sign(x) * (Math.abs(x) < 0.05 ? 3 : Math.abs(x)) : x);
const byGroup = (baseline, shap) =>
  audit(baseline, uneven, { queries: 120, searches: 1, counterfactuals: 3, ...shap }, { protected: ["group"] });

test("a new gap between groups is confirmed on a larger background, and names the less stable group", async () => {
  const limits = { relativeShiftIncrease: 100, spillOverIncrease: 1 };
  const result = await byGroup(plain, { limits });
  const unjudged = await byGroup(plain, { limits: { ...limits, gapIncrease: 2 } });
  expect(result).toMatchObject({
    status: "fail",
    headline: expect.stringMatching(/group = b get less stable .* group = a/),
  });
  expect(result.metrics.modelRows).toBeGreaterThan(unjudged.metrics.modelRows);
});

test("a gap that the baseline has too is reported and holds nothing up", async () => {
  const result = await byGroup(uneven);
  expect(result).toMatchObject({ status: "pass", summary: expect.stringContaining("less stable") });
  expect(result.groups[1].metrics).toMatchObject({ gapFound: 1, gapGrowth: 0, gapGrowthLow: 0, gapGrowthHigh: 0 });
});

test("a constant model has no coverage and is inconclusive", async () => {
  expect(await audit(linear, () => 1)).toMatchObject({ status: "inconclusive", metrics: { candidateCoverage: 0 } });
});

test("running out of rows is inconclusive", async () => {
  const result = await audit(linear, linear, { maxRows: 2000 });
  expect(result).toMatchObject({ status: "inconclusive", summary: expect.stringContaining("maxRows") });
});

test("a model that gives only labels is compared on distance alone", async () => {
  const result = await audit(linear, linear, {}, { overrides: { gives: new Set(["labels"]) } });
  expect(result.status).toBe("pass");
  expect(result.summary).not.toContain("SHAP");
});

test("small groups are topped up, and the background keeps each stratum's share", () => {
  const rows = [...Array(100).keys()];
  const groups = [10, 50].map((every) => ({ members: Uint8Array.from(rows, (row) => Number(row % every === 9)) }));
  expect(sampleWithGroups(rows, groups, 20, 5).all.slice(20)).toEqual([29, 39, 49, 59]);
  expect(stratifiedSample(rows, (row) => String(row % 5 === 0), 20).filter((row) => row % 5 === 0)).toHaveLength(4);
});
