// The expected values are Eq. 6 to 8 of the paper, as plain loops over coded rows.
import { expect, test } from "vitest";
import { distancesFrom, RealRows } from "../../src/audit/plausibility/measures.js";
import { plausibility } from "../../src/audit/plausibility/plausibility.js";
import { costOfRecourse } from "../../src/audit/recourse/cost-of-recourse.js";
import { runCheck } from "../../src/audit/run-checks.js";
import { mean, standardDeviation } from "../../src/stats/descriptive.js";
import { Random } from "../../src/stats/random.js";
import { labelledContext, people, runOn } from "./gate-support.js";
import { needsIncome } from "./support.js";

const random = new Random(6);
const FEATURES = [
  { feature: 0, kind: "numeric", spread: 2 },
  { feature: 1, kind: "categorical", spread: 1 },
];
const draw = (count, shift = 0) =>
  Array.from({ length: count }, () => Float64Array.of(2 * random.normal() + shift, random.integer(3)));
const vectorOf = ([number, category]) => [number / 2, ...[0, 1, 2].map((k) => Number(k === category))];
const gaps = (a, b) => vectorOf(a).map((value, j) => value - vectorOf(b)[j]);
const overPairs = (as, bs, term) => as.flatMap((a) => bs.filter((b) => b !== a).map((b) => term(gaps(a, b))));

test("IP, the median distance and the MMD equal a double loop", () => {
  const [rows, sample] = [draw(15), draw(9, 1)];
  const real = new RealRows(rows, FEATURES);
  const l1 = (gap) => gap.reduce((total, value) => total + Math.abs(value), 0);
  expect(real.implausibilityOf(sample[0])).toBeCloseTo(mean(overPairs([sample[0]], rows, l1)), 10);
  expect(real.implausibility).toBeCloseTo(mean(overPairs(rows, rows, l1)), 10);
  const length = overPairs(rows, rows, (gap) => Math.hypot(...gap)).sort((a, b) => a - b)[105];
  expect(real.length).toBeCloseTo(length, 10);

  const likeness = (as, bs) =>
    mean(overPairs(as, bs, (gap) => Math.exp(-(Math.hypot(...gap) ** 2) / (2 * length ** 2))));
  const mmd = (own) => likeness(own, own) + likeness(rows, rows) - 2 * likeness(own, rows);
  expect(mean(real.mmdParts(sample))).toBeCloseTo(mmd(sample), 10);
  expect(real.mmdParts(sample)[0]).toBeCloseTo(9 * mmd(sample) - 8 * mmd(sample.slice(1)), 10);
});

test("between samples of one distribution the MMD averages 0", () => {
  const estimates = Array.from({ length: 200 }, () => mean(new RealRows(draw(30), FEATURES).mmdParts(draw(15))));
  expect(Math.abs(mean(estimates))).toBeLessThan((3 * standardDeviation(estimates)) / Math.sqrt(200));
});

test("a missing cell lies 1 from any value, and 0 from another", () => {
  const others = [Float64Array.of(100, 1), Float64Array.of(NaN, NaN)];
  expect([...distancesFrom(Float64Array.of(NaN, NaN), others, FEATURES).l1]).toEqual([2, 0]);
});

test("a shortcut through values that nobody has fails, on the searches of cost-of-recourse", async () => {
  const records = people(300).map((record, i) => ({ ...record, bonus: i === 0 ? 100 : random.uniform() }));
  const shortcut = (record) => needsIncome(50)(record) + (record.bonus - 0.5) / 6;
  const context = await labelledContext(needsIncome(50), shortcut, { records, settings: { rows: 30, steps: 10 } });
  await runCheck(costOfRecourse, context);
  const { calls } = context.candidate.decider.model;
  const { status, metrics, summary } = await runCheck(plausibility, context);
  expect([status, context.candidate.decider.model.calls]).toEqual(["fail", calls]);
  expect(metrics.mmdDifferenceLow).toBeGreaterThan(0);
  expect(summary).toContain("favourably labelled");
});

test("without labels it says whose word it takes, and it searches nothing for itself alone", async () => {
  const records = people(200).map(({ income, group }) => ({ income, group }));
  const run = (settings) => runOn(plausibility, needsIncome(50), needsIncome(52), { records, settings });
  expect(await run({ rows: 20, steps: 10 })).toMatchObject({
    status: "pass",
    summary: expect.stringContaining("baseline accepts"),
  });
  expect((await run({ checks: { "cost-of-recourse": "off" } })).status).toBe("skipped");
  expect(await run({ rows: 3 })).toMatchObject({ status: "skipped", summary: expect.stringContaining("3 solved") });
});
