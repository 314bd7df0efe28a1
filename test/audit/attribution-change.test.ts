import { expect, test } from "vitest";
import { excir, mcir } from "../../src/attribution/index.js";
import { attributionChange } from "../../src/audit/attribution/attribution-change.js";
import { compareByFolds } from "../../src/audit/attribution/folds.js";
import { runCheck } from "../../src/audit/run-checks.js";
import { mean } from "../../src/stats/descriptive.js";
import { normalRows } from "../explanations/support.js";
import { contextOf } from "./support.js";

const records = normalRows(800, 4).map(([x, y, noise, spare], i) => ({
  x,
  y,
  proxy: x + 0.1 * noise,
  spare,
  group: i % 4 === 0 ? "b" : "a",
}));
const live = ({ x, y }) => x + 0.5 * y;
const audit = async (candidate, { baseline = live, ...settings } = {}) =>
  runCheck(attributionChange, await contextOf(baseline, candidate, { records, settings }));

test("a rescaled model has the same attributions", async () => {
  const { status, metrics } = await audit((row) => 1.5 * live(row));
  expect(status).toBe("pass");
  for (const measure of ["Excir", "Information", "Reliance"])
    expect(metrics[`largest${measure}Change`]).toBeCloseTo(0, 3);
});

test("a reversed feature fails, with the figures of the batch functions", async () => {
  const reversed = ({ x, y }) => x - 1.5 * y;
  const { status, headline, metrics } = await audit(reversed);
  expect([status, headline]).toEqual(["fail", expect.stringContaining("ExCIR of y")]);
  const [ys, outputs] = [records.map(({ y }) => y), records.map(reversed)];
  expect(metrics["candidateExcir:y"]).toBeCloseTo(excir(ys, outputs), 3);
  expect(metrics["candidateInformation:y"]).toBeCloseTo(mcir([ys], outputs)[0].estimate, 3);
});

test("a feature replaced by its proxy keeps its ExCIR, and is caught by calling the model", async () => {
  const { status, headline, metrics } = await audit(({ proxy, y }) => proxy + 0.5 * y);
  expect([status, headline]).toEqual(["fail", expect.stringContaining("stopped using x")]);
  expect(metrics.largestExcirChange).toBeLessThan(0.02);
  expect(metrics).toMatchObject({ "baselineReliance:x": expect.closeTo(2 / 3, 1), "candidateReliance:x": 0 });
});

test("a feature that hardly mattered, a protected one, or one that was meant to go may be dropped", async () => {
  expect((await audit(live, { baseline: (row) => live(row) + 0.01 * row.spare })).status).toBe("pass");
  const fairer = await audit(live, { baseline: (row) => live(row) + (row.group === "b" ? -0.5 : 0) });
  expect(fairer).toMatchObject({ status: "pass", summary: expect.stringContaining("stopped using group") });
  const baseline = (row) => live(row) + 0.2 * row.spare;
  expect((await audit(live, { baseline })).status).toBe("fail");
  expect((await audit(live, { baseline, attribution: { expected: ["spare"] } })).status).toBe("pass");
  await expect(audit(live, { attribution: { expected: ["spar"] } })).rejects.toThrow("spare");
});

test("a feature dropped for one group alone fails", async () => {
  const result = await audit((row) => (row.group === "b" ? row.x : live(row)));
  expect(result).toMatchObject({ status: "fail", headline: expect.stringContaining("y for rows with group = b") });
});

test("shuffling a term of variance v out of a total V leaves an R² of 1 − 2v/V", async () => {
  const { metrics } = await audit(({ proxy, y }) => proxy + 0.5 * y);
  expect(Math.abs(metrics.baselineDeletion1 - (1 - 2 / 1.25))).toBeLessThan(0.15);
  expect(Math.abs(metrics.baselineDeletion2 + 1)).toBeLessThan(0.15);
  expect(metrics.candidateDeletion1).toBeCloseTo(1, 6);
});

test("the interval from folds covers a true difference about 95% of the time", () => {
  const samples = normalRows(1000, 40, 3);
  const changes = compareByFolds([...Array(40).keys()], (rows, role) =>
    samples.map((sample) => (role === "baseline" ? 0 : 1 + mean(rows.map((row) => sample[row])))),
  );
  expect(
    Math.abs(mean(changes.map(({ difference }) => Number(difference.low < 1 && difference.high > 1))) - 0.95),
  ).toBeLessThan(0.02);
});
