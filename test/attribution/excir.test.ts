import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { agreementOf, topOf } from "../../src/attribution/agreement.js";
import { blockCir, excir } from "../../src/attribution/index.js";
import { take } from "../../src/attribution/rows.js";
import { mean } from "../../src/stats/descriptive.js";
import { Random } from "../../src/stats/random.js";
import { column, evaluate, learn, normalPair, normals, oracle, rowsOf, worstGap } from "./support.js";

const paper = { mode: "paper" };
const streamed = (x, y, settings = {}) => {
  const rows = rowsOf([x], y);
  const reference = rowsOf([x.subarray(0, 2000)], y.subarray(0, 2000));
  return evaluate(learn(reference, { estimator: "copula", ...settings }), rows).features[0].excir;
};

test("a case worked by hand: all centres 3, (N, D) = (18, 18) and (−3, 5)", () => {
  const [x1, x2, y] = [
    [1, 2, 3, 4, 10],
    [5, 3, 4, 1, 2],
    [2, 1, 4, 3, 5],
  ];
  expect(excir(x1, y, paper)).toBeCloseTo(1, 12);
  expect(excir(x2, y, paper)).toBeCloseTo(0.2, 12);
  const block = blockCir([x1, x2], y, { ...paper, standardise: false });
  expect(block.excir).toBeCloseTo(19 / 23, 12);
  expect(block.strength).toBeCloseTo(21 / 23, 12);
});

test.each([0, 0.1, 0.3, 0.5, 0.7, 0.9])("a normal pair with correlation %f has its closed form", (rho) => {
  const exact = (1 + ((Math.PI / 2) * rho) / (Math.sqrt(1 - rho ** 2) + rho * Math.asin(rho))) / 2;
  const [x, y] = normalPair(100_000, rho, new Random(1));
  expect(worstGap([excir(x, y), streamed(x, y)], [exact, exact])).toBeLessThan(0.01);
});

test.each(["monitor", "paper"])("invariants hold in %s mode", (mode) => {
  const shifts = fc.double({ min: -100, max: 100, noNaN: true });
  const scales = fc.double({ min: 0.01, max: 100, noNaN: true });
  const property = fc.property(fc.nat(), shifts, scales, (seed, shift, scale) => {
    const random = new Random(seed);
    const [normal, y] = normalPair(3 + random.integer(200), 2 * random.uniform() - 1, random);
    const x = normal.map(Math.exp);
    const score = excir(x, y, { mode });
    const order = random.indices(x.length);
    const affine = (values) => values.map((value) => shift + scale * value);
    const negated = (values) => values.map((value) => -value);
    expect(Math.abs(score - 0.5)).toBeLessThanOrEqual(0.5);
    expect(excir(affine(x), affine(y), { mode })).toBeCloseTo(score, 9);
    expect(excir(take(x, order), take(y, order), { mode })).toBeCloseTo(score, 9);
    expect(excir(negated(x), y, { mode })).toBeCloseTo(1 - score, 9);
    expect(excir(x, negated(y), { mode })).toBeCloseTo(1 - score, 9);
    expect(
      excir(
        column(x.length, () => shift),
        y,
        { mode },
      ),
    ).toBe(0.5);
    expect(blockCir([x, x], y, { mode }).excir).toBeCloseTo(score, 9);
    expect(excir(x, x, paper)).toBeCloseTo(1, 9);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

describe("independent skewed pairs score ½ in monitor mode, and more in paper mode", () => {
  const logNormal = (random) => Math.exp(random.normal());
  const flag = (random) => +(random.uniform() < 0.1);
  const probability = (random) => 1 / (1 + Math.exp(2.5 - 1.5 * random.normal()));
  test.each([
    ["two log-normals", logNormal, logNormal],
    ["a flag and a probability", flag, probability],
    ["a flag and a hard label", flag, flag],
  ])("%s", (_, drawX, drawY) => {
    const random = new Random(2);
    const [x, y] = [drawX, drawY].map((draw) => column(100_000, () => draw(random)));
    expect(worstGap([excir(x, y), streamed(x, y)], [0.5, 0.5])).toBeLessThan(0.03);
    expect(excir(x, y, paper)).toBeGreaterThan(0.54);
  });
});

test("one wild row moves the paper's score but not the monitor's", () => {
  const [x, y] = normalPair(10_000, 0.5, new Random(3));
  const before = excir(x, y);
  [x[9000], y[9000]] = [1000, -1000];
  expect(excir(x, y, paper)).toBeLessThan(0.05);
  expect(worstGap([excir(x, y), streamed(x, y)], [before, before])).toBeLessThan(0.015);
});

test("a flag's score does not jump as its prevalence passes a quarter", () => {
  const random = new Random(4);
  const [u, noise] = [column(50_000, () => random.uniform()), normals(50_000, random)];
  const scoreAt = (prevalence, options) => {
    const x = u.map((value) => +(value < prevalence));
    return excir(
      x,
      x.map((value, row) => value + noise[row]),
      options,
    );
  };
  expect(Math.abs(scoreAt(0.24) - scoreAt(0.26))).toBeLessThan(0.01);
  expect(Math.abs(scoreAt(0.24, paper) - scoreAt(0.26, paper))).toBeGreaterThan(0.05);
});

test("monitor mode and weights match NumPy", () => {
  const { x, y, weights, monitor, weighted } = oracle.categories;
  expect(excir(x, y)).toBeCloseTo(monitor, 9);
  expect(excir(x, y, { weights })).toBeCloseTo(weighted, 9);
});

test("a block ignores its members' units, and its strength their directions", () => {
  const random = new Random(5);
  const [[x, y], noise] = [normalPair(2000, 0.8, random), normals(2000, random)];
  expect(blockCir([x, noise.map((value) => 1000 * value)], y).excir).toBeCloseTo(blockCir([x, noise], y).excir, 9);
  expect(
    blockCir(
      [
        [1, 2, 3, 4],
        [4, 3, 2, 1],
      ],
      [1, 2, 3, 4],
    ),
  ).toEqual({ excir: 0.5, strength: 1 });
});

test("columns of different lengths are refused", () => {
  expect(() => excir([1, 2], [1, 2, 3])).toThrow("The feature has 2 values, but the output has 3.");
});

describe("diabetes, with a least-squares fit as the output", () => {
  const { names, columns, y } = oracle.diabetes;
  const strengths = (rows) => columns.map((x) => Math.abs(2 * excir(take(x, rows), take(y, rows), paper) - 1));
  const all = strengths([...y.keys()]);

  test("matches NumPy, and the strongest negative driver ranks fifth", () => {
    const scores = columns.map((x) => excir(x, y, paper));
    expect(worstGap(scores, oracle.diabetes.paper)).toBeLessThan(1e-9);
    // From a separate NumPy implementation, written before this one.
    const recorded = [0.6904, 0.5355, 0.972, 0.8943, 0.732, 0.6881, 0.1144, 0.93, 0.9669, 0.8616];
    expect(worstGap(scores, recorded)).toBeLessThan(0.001);
    expect(names[topOf(all, 5)[4]]).toBe("s3");
  });

  test("a fifth of the rows keeps the ranking", () => {
    const random = new Random(6);
    const draws = Array.from({ length: 200 }, () => agreementOf(all, strengths(random.indices(y.length, 88))));
    expect(mean(draws.map(({ jaccard }) => jaccard))).toBeGreaterThanOrEqual(0.8);
    expect(mean(draws.map(({ kendall }) => kendall))).toBeGreaterThanOrEqual(0.8);
  });
});

test("the agreement measures match SciPy", () => {
  const { a, b, ...expected } = oracle.agreement;
  for (const [name, value] of Object.entries(expected)) expect(agreementOf(a, b)[name], name).toBeCloseTo(value, 6);
  expect(agreementOf([4, 3, 2, 1], [4, 1, 3, 2], 2).jaccard).toBe(1 / 3);
});
