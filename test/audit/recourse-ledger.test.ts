import { expect, test } from "vitest";
import { clopperPearson } from "../../src/audit/ledger/clopper-pearson.js";
import { buildLedger } from "../../src/audit/ledger/ledger.js";
import { recourseLedger } from "../../src/audit/ledger/recourse-ledger.js";
import { runCheck } from "../../src/audit/run-checks.js";
import { normalRows, oracle } from "../explanations/support.js";
import { applicants, contextOf, needsIncome } from "./support.js";

const settings = { ledger: { rows: 40, steps: 2 } };
const live = needsIncome(50);
const audit = async (candidate, { ledger, baseline = live, ...options } = {}) =>
  runCheck(recourseLedger, { ...(await contextOf(baseline, candidate, { settings, ...options })), ledger });
const storedLedger = async (options) =>
  JSON.parse(JSON.stringify(await buildLedger(await contextOf(live, live, { settings, ...options }))));

test.each(oracle().clopperPearson)("the interval of %i in %i agrees with SciPy's", (hits, trials, low, high) => {
  const interval = clopperPearson({ hits, trials });
  expect(interval.low).toBeCloseTo(low, 9);
  expect(interval.high).toBeCloseTo(high, 9);
});

test("advice is the cheapest that reaches a probability of 0.95, and the candidate is never called", async () => {
  const context = await contextOf(live, live, { settings });
  const { calls } = context.candidate.decider.model;
  const { entries } = await buildLedger(context);
  expect(context.candidate.decider.model.calls).toBe(calls);
  expect(entries.length).toBeGreaterThanOrEqual(40);
  for (const { safe } of entries) expect(safe.changes).toEqual({ income: expect.closeTo(50 + 10 * Math.log(19), 1) });
});

test("a ledger with no PSCE advice says why, and a network that fails late does not end the audit", async () => {
  expect((await audit(live)).summary).toContain("no PSCE advice, since it gives no gradients.");
  const context = await contextOf(live, live, { settings, hasGradients: true });
  const { model } = context.baseline.decider;
  const { network } = await model.network();
  // GradSearch asks for 64 rows at a time, and the sampler for all of them.
  const run = (coded) => {
    if (coded.shape[0] > 64) throw new RangeError("out of memory");
    return network.run(coded);
  };
  const layers = [{ weights: { shape: [1, 1] } }];
  const failing = { ...network, run, layers, endsInLayer: true };
  model.network = async () => ({ network: failing });
  expect(await runCheck(recourseLedger, context)).toMatchObject({
    status: "pass",
    summary: expect.stringContaining("drawing its weights failed (out of memory)"),
  });
});

test("a model that never reaches 0.95 gets the margin that it can reach", async () => {
  const timid = (row) => Math.min(1.2, live(row));
  const result = await audit(timid, { baseline: timid });
  expect(result).toMatchObject({ status: "pass", metrics: { tested: 40, margin: expect.closeTo(1.2, 4) } });
});

test("a model that is never off the boundary is inconclusive", async () => {
  const unsure = (row) => Math.min(0.2, live(row));
  expect(await audit(unsure, { baseline: unsure })).toMatchObject({ status: "inconclusive", metrics: { tested: 0 } });
});

test("a small move of the boundary breaks all minimal advice and passes", async () => {
  const result = await audit(needsIncome(53));
  expect(result).toMatchObject({ status: "pass", metrics: { broken: 0, minimalBroken: 1 }, examples: [] });
  expect(result.metrics.priceOfSafety).toBeGreaterThan(1.5);
});

test("advice is kept away from a tree's split, so a retrain that nudges the split passes", async () => {
  const split =
    (at) =>
    ({ income }) =>
      income > at ? 4 : -4;
  expect(await audit(split(53), { baseline: split(50) })).toMatchObject({
    status: "pass",
    metrics: { broken: 0, minimalBroken: 1 },
  });
});

test("advice stays near the data, where two fits that differ away from it agree", async () => {
  const records = normalRows(300, 2).map(([size, noise]) => ({ size, twin: size + 0.02 * noise }));
  const fit =
    (lean) =>
    ({ size, twin }) =>
      3 * size + lean * (twin - size);
  const result = await audit(fit(-10), { baseline: fit(10), records, protected: [] });
  expect(result).toMatchObject({ status: "pass", metrics: { broken: 0 } });
  expect(result.metrics.minimalBroken).toBeGreaterThan(0.9);
});

test("closing the usual road fails, although the safest advice takes another and holds", async () => {
  const records = normalRows(300, 2).map(([hours, gain]) => ({ hours, gain }));
  const tree = (atLongHours) => (row) => (row.gain > 1.5 ? 4 : row.hours > 0.3 ? atLongHours : -2);
  const result = await audit(tree(-1), { baseline: tree(1), records, protected: [] });
  expect(result).toMatchObject({ status: "fail", headline: expect.stringContaining("modestBroken") });
  expect(result.metrics.broken).toBe(0);
  const [{ features, advice, beforeAdvice }] = result.examples;
  expect(Object.keys(advice)).toEqual(["hours"]);
  const original = records.find(({ gain }) => Math.abs(gain - features.gain) < 1e-6);
  expect(beforeAdvice).toEqual({ hours: expect.closeTo(original.hours, 5) });
});

test("an eighth of the safe advice may break only where the model could not be sure of it", async () => {
  const records = Array.from({ length: 80 }, (_, i) => ({ income: 1.25 * i + 1, ticket: i % 8 }));
  const statusUnder = async (baseline) => {
    const candidate = (row) => (row.ticket === 0 ? -1 : baseline(row));
    const own = { ...settings, immutable: ["ticket"] };
    const { status, metrics } = await audit(candidate, { baseline, records, protected: [], settings: own });
    expect(metrics.broken).toBe(1 / 8);
    return status;
  };
  expect(await statusUnder(live)).not.toBe("pass");
  expect(await statusUnder((row) => Math.min(1.2, live(row)))).toBe("pass");
});

test("swapped labels break everything, and the examples show the advice", async () => {
  const result = await audit((row) => -live(row));
  expect(result).toMatchObject({ status: "fail", metrics: { broken: 1 } });
  expect(result.examples).toHaveLength(3);
  for (const { features, advice } of result.examples) expect(advice).toEqual({ income: features.income });
});

test("advice that breaks for one small group fails", async () => {
  const result = await audit((row) => (row.group === "b" ? needsIncome(90) : live)(row));
  expect(result).toMatchObject({ status: "fail", headline: expect.stringContaining("group = b") });
  expect(result.groups.map(({ status }) => status)).toEqual(["pass", "fail"]);
});

test("a stored ledger gives the same figures as a new one", async () => {
  const [fresh, stored] = [
    await audit(needsIncome(85)),
    await audit(needsIncome(85), { ledger: await storedLedger() }),
  ];
  expect(stored).toEqual({ ...fresh, metrics: { ...fresh.metrics, stored: 1 } });
});

test("a stored ledger outlives a change of columns", async () => {
  const ledger = await storedLedger({ records: applicants(600).map((row) => ({ retired: 1, ...row })) });
  const records = applicants(300).map(({ income, group }, i) => ({ debt: i % 11, group, income }));
  const result = await audit((row) => live(row) - row.debt, { ledger, records });
  expect(result).toMatchObject({
    status: "fail",
    metrics: { stored: 1, broken: 1 },
    summary: expect.stringContaining("debt"),
  });
});

test("another model's ledger is set aside", async () => {
  const result = await audit(needsIncome(75), { ledger: await storedLedger(), baseline: needsIncome(75) });
  expect(result).toMatchObject({ status: "pass", metrics: { stored: 0 }, summary: expect.stringContaining("new one") });
});
