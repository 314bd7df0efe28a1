import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sliceRows } from "../../src/attribution/rows.js";
import { Random } from "../../src/stats/random.js";
import { categorical, changes, column, evaluate, learn, normalPair, numeric, rowsOf } from "./support.js";

const pair = (seed, length = 800) => normalPair(length, 0.6, new Random(seed));
const pairRows = (seed) => rowsOf([pair(seed)[0]], pair(seed)[1]);

function expectJsonSafe(value) {
  const numbers = [];
  JSON.stringify(value, (_, item) => (typeof item === "number" && numbers.push(item), item));
  expect(numbers.filter((number) => !Number.isFinite(number))).toEqual([]);
}

describe("an awkward column", () => {
  const alone = evaluate(learn(pairRows(1)), pairRows(2)).features[0];
  const ordinary = (row) => Math.sin(row * row);
  const missing = () => NaN;
  test.each([
    ["constant", numeric("odd"), () => 0.1, () => 0.1, 0.5, 0],
    ["constant at a new value", numeric("odd"), () => 0.1, () => 1e9, 0.5, 0],
    ["stuck in the window", numeric("odd"), ordinary, () => 0.3, 0.5, 0],
    ["missing throughout", numeric("odd"), missing, missing, null, null],
    ["missing in the window", numeric("odd"), ordinary, missing, null, null],
    ["missing in the reference", numeric("odd"), missing, ordinary, expect.closeTo(0.5, 0.6), 0],
    ["a flag set in three rows", numeric("odd"), (row) => row % 2, (row) => +(row < 3), null, 0],
    [
      "huge after tiny",
      numeric("odd"),
      (row) => 1e-300 * ordinary(row),
      (row) => 1e100 * ordinary(row),
      expect.closeTo(0.5, 0.6),
      0,
    ],
    ["id-like", categorical("odd", 256), (row) => Math.min(row, 256), () => 256, null, 0],
    ["of one level", categorical("odd", 1), () => 0, () => 0, 0.5, 0],
    ["of unseen levels", categorical("odd", 2), (row) => row % 2, () => 2, 0.5, 0],
    ["of missing levels", categorical("odd", 2), (row) => row % 2, missing, null, null],
  ])("that is %s leaves its neighbour alone", (_, schema, before, after, excir, score) => {
    const withOdd = (seed, draw) => rowsOf([pair(seed)[0], column(800, draw)], pair(seed)[1]);
    const profile = learn(withOdd(1, before), { schemas: [numeric("x0"), schema] });
    const report = evaluate(profile, withOdd(2, after));
    expectJsonSafe([profile.reference, report]);
    expect(report.features[0]).toEqual(alone);
    expect(report.features[1]).toMatchObject({ excir, mcir: { score } });
    expect(changes(profile, withOdd(2, after))).toEqual([]);
  });
});

test.each([0, 1, 2])("a window of %i rows has no link and no change", (length) => {
  const profile = learn(pairRows(1));
  const rows = sliceRows(pairRows(2), 0, length);
  const report = evaluate(profile, rows);
  expectJsonSafe(report);
  expect(report.features[0].mcir.score).toBe(length === 0 ? null : 0);
  if (length < 2) expect(report.features[0].excir).toBe(length === 0 ? null : 0.5);
  expect(changes(profile, rows)).toEqual([]);
});

test("a one-row reference still scores windows, from their samples, and judges none", () => {
  const profile = learn(sliceRows(pairRows(1), 0, 1));
  const [found] = evaluate(profile, pairRows(2)).features;
  const [usual] = evaluate(learn(pairRows(1)), pairRows(2)).features;
  expect(Math.abs(found.excir - usual.excir)).toBeLessThan(0.02);
  expect(Math.abs(found.mcir.uniqueInformation - usual.mcir.uniqueInformation)).toBeLessThan(0.02);
  expect(changes(profile, pairRows(2))).toEqual([]);
});

test("no features, or no output, give an empty or null report", () => {
  const bare = rowsOf([], pair(1)[1]);
  expect(evaluate(learn(bare), bare)).toMatchObject({ rows: 800, features: [], eri: null });
  const unscored = { ...pairRows(1), targets: [] };
  expect(evaluate(learn(unscored), unscored).features).toMatchObject([{ excir: null, mcir: { status: "no data" } }]);
  for (const rows of [bare, unscored]) expect(changes(learn(rows), rows)).toEqual([]);
});

test("rows without an output are left out", () => {
  const [x, y] = pair(2);
  const profile = learn(pairRows(1));
  const gappy = evaluate(
    profile,
    rowsOf(
      [x],
      y.map((value, row) => (row < 600 ? value : NaN)),
    ),
  );
  const [kept] = evaluate(profile, sliceRows(pairRows(2), 0, 600)).features;
  expect(gappy.features[0]).toMatchObject({ rows: 600, mcir: kept.mcir, excir: expect.closeTo(kept.excir, 2) });
});

test.each(["probability", "logit"])("probabilities of exactly 0 and 1 keep their link as a %s", (probabilityScale) => {
  const [x, y] = pair(1);
  const p = y.map((value) => Math.min(1, Math.max(0, Math.round(4 * value) / 4)));
  const { reference } = learn(rowsOf([x], p), { scale: "probability", probabilityScale });
  expectJsonSafe(reference);
  expect(reference.features[0].excir).toBeGreaterThan(0.8);
  expect(reference.features[0].mcir.status).toBe("significant");
});

test("any small table under any settings gives finite figures in range", () => {
  const cells = fc.constantFrom(NaN, 0, 0, 1, 1, 0.5, -3, 1e100, -1e100, 1e-300);
  const tables = fc
    .array(fc.tuple(cells, cells, fc.constantFrom(0, 0, 0, 1, 2, NaN), cells), {
      minLength: 1,
      maxLength: 150,
      size: "max",
    })
    .map((rows) => {
      const [a, b, c, y] = [0, 1, 2, 3].map((index) => column(rows.length, (row) => rows[row][index]));
      return rowsOf([a, b, a, c], y, b);
    });
  const settings = fc.record({
    mode: fc.constantFrom("monitor", "paper"),
    estimator: fc.constantFrom("auto", "copula", "knn", "plugin"),
    conditioning: fc.constantFrom("ordered", "symmetric"),
    conditioningSize: fc.constantFrom(1, 3, "auto"),
    scale: fc.constantFrom("score", "label", "probability"),
    weightFeature: fc.constantFrom(null, "b"),
    bandResamples: fc.constantFrom(0, 3),
  });
  const schemas = [numeric("a"), numeric("b"), numeric("copy"), categorical("c", 2)];
  const property = fc.property(tables, tables, settings, (reference, rows, chosen) => {
    const profile = learn(reference, { schemas, minRows: 30, ...chosen });
    const report = evaluate(profile, rows);
    expectJsonSafe([profile.reference, report, changes(profile, rows)]);
    for (const { excir, mcir } of report.features) {
      expect(Math.abs((excir ?? 0.5) - 0.5)).toBeLessThanOrEqual(0.5);
      expect(Math.abs((mcir.score ?? 0) - 0.25)).toBeLessThanOrEqual(0.25);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});
