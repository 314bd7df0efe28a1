import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { sliceRows, takeRows } from "../../src/attribution/rows.js";
import { Random } from "../../src/stats/random.js";
import { describeWith, SHARED_DATA } from "../support/outside.js";
import {
  categorical,
  changes,
  column,
  evaluate,
  household,
  HOUSEHOLD,
  learn,
  normalPair,
  numeric,
  rowsOf,
} from "./support.js";

const schemas = HOUSEHOLD.map(numeric);
const profile = learn(household(5000, 1), { schemas });

test("a driver that the model stops using is named by both methods", () => {
  const found = changes(profile, household(1000, 2, { waterWeight: 0 }));
  expect(found[0]).toMatchObject({ kind: "excir", features: ["water"], size: expect.closeTo(0.35, 1) });
  expect(found[0].description).toMatch(/^the link of "water" to the score weakened from 0\.8\d to 0\.[45]\d$/);
  expect(found).toContainEqual(expect.objectContaining({ kind: "mcir", features: ["water"] }));
  // The heater now explains more of what is left.
  expect(found).toContainEqual(expect.objectContaining({ kind: "mcir", features: ["heater", "twin"] }));
});

test("a reversed link is called so", () => {
  const [first] = changes(profile, household(1000, 3, { waterWeight: -2 }));
  expect(first.description).toContain('"water" to the score reversed');
});

test("twins that come apart are reported first, also when one is stuck", () => {
  const stuck = household(1000, 4);
  stuck.features[HOUSEHOLD.indexOf("twin")].fill(0);
  for (const rows of [household(1000, 4, { twinNoise: 1 }), stuck]) {
    expect(changes(profile, rows)[0]).toMatchObject({ kind: "twins", features: ["heater", "twin"] });
  }
});

test("twins that always disagree in a few rows are not said to come apart by chance", () => {
  const random = new Random(9);
  const draw = (length) => {
    const [x, y] = normalPair(length, 0.5, random);
    return rowsOf([x, x.map((value) => (random.uniform() < 0.04 ? -value : value))], y);
  };
  const pinned = learn(draw(3000), { estimator: "copula", minRows: 200, reliabilityResamples: 0 });
  expect(pinned.links.some(({ twin }) => twin !== null)).toBe(true);
  const found = Array.from({ length: 200 }, () => changes(pinned, draw(200))).flat();
  expect(found.filter(({ kind }) => kind === "twins")).toEqual([]);
});

test("levels that trade places are found although the overall score stays", () => {
  const draw = (effects, seed) => {
    const random = new Random(seed);
    const level = column(2000, () => random.integer(3));
    return rowsOf(
      [level],
      level.map((code) => effects[code] + random.normal()),
    );
  };
  const found = changes(learn(draw([1, 0, -1], 1), { schemas: [categorical("job", 3)] }), draw([-1, 0, 1], 2));
  expect(found).toHaveLength(1);
  expect(found[0].description).toMatch(/^the link of "job" = "L[02]" to the score reversed/);
});

test("a shift that leaves the links alone is no change, and a small window is not judged", () => {
  const { features, targets } = household(3000, 5);
  const shifted = (values) => values.map((value) => value + 3);
  expect(changes(profile, rowsOf(features.map(shifted), shifted(targets[0])))).toEqual([]);
  expect(changes(profile, household(499, 6, { waterWeight: -2 }))).toEqual([]);
});

test("the error of a small reference is not mistaken for a change in a large window", () => {
  const random = new Random(7);
  const draw = (length) => {
    const [x, y] = normalPair(length, 0.3, random);
    return rowsOf([x], y);
  };
  const window = draw(20_000);
  const profiles = Array.from({ length: 40 }, () => learn(draw(200), { estimator: "copula" }));
  // 0.7254 is the closed form for ρ = 0.3: many of these references are off by more than the least change.
  expect(
    profiles.filter(({ reference }) => Math.abs(reference.features[0].excir - 0.7254) > 0.05).length,
  ).toBeGreaterThan(5);
  expect(profiles.flatMap((small) => changes(small, window))).toEqual([]);
});

test("a level that is rare in a small window does not hand its information to a neighbour", () => {
  const random = new Random(8);
  const draw = (length) => {
    const level = column(length, () => (random.uniform() < 0.9 ? 0 : 1 + random.integer(8)));
    const unusual = level.map((code) => +(code > 0));
    return rowsOf(
      [level, unusual],
      level.map((code) => code + 0.3 * random.normal()),
    );
  };
  const pinned = learn(draw(5000), { schemas: [categorical("level", 9), numeric("unusual")], estimator: "copula" });
  const [level, unusual] = evaluate(pinned, draw(200)).features.map(({ mcir }) => mcir.estimate);
  expect(unusual).toBeCloseTo(0, 6);
  expect(level).toBeGreaterThan(0.15);
});

describeWith(["data"], "shuffled Taiwan credit rows", () => {
  test("are never flagged until an input is cut off from the score", () => {
    const [header, ...records] = parse(gunzipSync(readFileSync(`${SHARED_DATA}taiwan_credit_default.csv.gz`)));
    const names = header.slice(1, -1);
    const features = names.map((_, index) => column(records.length, (row) => Number(records[row][index + 1])));
    const [limit, delay, paid] = ["LIMIT_BAL", "PAY_0", "PAY_AMT1"].map((name) => features[names.indexOf(name)]);
    const score = delay.map((months, row) => 1 / (1 + Math.exp(1 - 0.7 * months + limit[row] / 4e5 + paid[row] / 5e4)));
    const rows = takeRows(rowsOf(features, score), new Random(1).indices(records.length));
    const credit = learn(sliceRows(rows, 0, 2000), { schemas: names.map(numeric), scale: "probability" });
    for (let start = 2000; start < rows.length; start += 1000) {
      expect(changes(credit, sliceRows(rows, start, start + 1000))).toEqual([]);
    }
    const broken = sliceRows(rows, 2000, 3000);
    broken.features[names.indexOf("PAY_0")].reverse();
    expect(changes(credit, broken)[0].features).toEqual(["PAY_0"]);
  });
});
