import { describe, expect, test } from "vitest";
import { mcir } from "../../src/attribution/index.js";
import { neighbourInformation } from "../../src/attribution/mcir/nearest-neighbours.js";
import { plugInInformation } from "../../src/attribution/mcir/plug-in.js";
import { codedVariable } from "../../src/attribution/mcir/variable.js";
import { mean, standardDeviation } from "../../src/stats/descriptive.js";
import { Random } from "../../src/stats/random.js";
import { changes, column, evaluate, household, learn, normalPair, normals, oracle, rowsOf } from "./support.js";

describe("kNN", () => {
  const parabola = (length, seed, weight = 1) => {
    const random = new Random(seed);
    const [x, other] = [normals(length, random), normals(length, random)];
    return rowsOf(
      [x, other],
      x.map((value) => weight * value ** 2 + 0.5 * random.normal()),
    );
  };

  test("matches scikit-learn, and brute force when conditioned", () => {
    const { x, y, given, marginal, conditional } = oracle.neighbours;
    const [xs, ys, ...zs] = [x, y, ...given].map((values) => Float64Array.from(values));
    expect(neighbourInformation(xs, ys, []).unique).toBeCloseTo(marginal, 9);
    expect(neighbourInformation(xs, ys, []).joint).toBeCloseTo(marginal, 9);
    expect(neighbourInformation(xs, ys, zs).unique).toBeCloseTo(conditional, 9);
  });

  test("finds −½·ln(1 − ρ²) in a normal pair", () => {
    const [x, y] = normalPair(2000, 0.6, new Random(1));
    expect(Math.abs(mcir([x], y, { estimator: "knn" })[0].uniqueInformation - 0.2231)).toBeLessThan(0.05);
  });

  test("is chosen for y = x², where the copula is blind, and only there", () => {
    const rows = parabola(2000, 2);
    const batch = mcir(rows.features, rows.targets[0], { estimator: "auto" });
    const streamed = evaluate(learn(rows), parabola(2000, 3)).features.map((feature) => feature.mcir);
    for (const found of [batch, streamed]) {
      expect(found.map(({ estimator }) => estimator)).toEqual(["knn", "copula"]);
      expect(found[0].uniqueInformation).toBeGreaterThan(0.7);
    }
    expect(streamed[0].copula.estimate).toBeLessThan(0.01);
    expect(learn(household(2000, 1)).links.filter(({ estimator }) => estimator !== "copula")).toEqual([]);
  });

  test("reports the loss of a link that is not monotone", () => {
    const profile = learn(parabola(2000, 2));
    expect(changes(profile, parabola(1000, 4))).toEqual([]);
    expect(changes(profile, parabola(1000, 4, 0))).toMatchObject([{ kind: "mcir", features: ["x0"] }]);
  });

  test("states an error near its real spread, and its guard holds noise back", () => {
    const profile = learn(parabola(2000, 2), { estimator: "knn" });
    const windows = Array.from({ length: 80 }, (_, seed) => evaluate(profile, parabola(500, 10 + seed)).features);
    for (const feature of [0, 1]) {
      const figures = windows.map((features) => features[feature].mcir);
      const stated = mean(figures.map(({ standardError }) => standardError));
      expect(standardDeviation(figures.map(({ estimate }) => estimate))).toBeLessThan(1.25 * stated);
      expect(stated).toBeLessThan(0.07);
    }
    expect(windows.filter((features) => features[1].mcir.score > 0).length).toBeLessThanOrEqual(2);
  });
});

describe("plug-in", () => {
  test("matches scikit-learn and SciPy with the Miller–Madow correction", () => {
    const { x, y, given, marginal, conditional } = oracle.counts;
    const [feature, output, z] = [x, y, given].map((codes) => codedVariable(Uint8Array.from(codes), 4));
    expect(plugInInformation({ feature, output, given: [] }).unique).toBeCloseTo(marginal, 9);
    expect(plugInInformation({ feature, output, given: [z] }).unique).toBeCloseTo(conditional, 9);
  });

  test("is chosen for hard labels: a fair coin copied 90% of the time carries ln 2 − H(0.1)", () => {
    const random = new Random(5);
    const coin = column(4000, () => random.integer(2));
    const label = coin.map((value) => (random.uniform() < 0.9 ? value : 1 - value));
    const { features } = learn(rowsOf([coin, normals(4000, random)], label), { scale: "label" }).reference;
    const exact = Math.LN2 + 0.9 * Math.log(0.9) + 0.1 * Math.log(0.1);
    expect(features[0].mcir.estimator).toBe("plugin");
    expect(Math.abs(features[0].mcir.uniqueInformation - exact)).toBeLessThan(0.03);
    expect(features[1].mcir.status).toBe("not significant");
  });

  test("holds noise back in small windows with conditioning", () => {
    const random = new Random(6);
    const draw = (length) =>
      rowsOf(
        household(length, random.integer(1e9)).features,
        column(length, () => +(random.uniform() < 0.2)),
      );
    const profile = learn(draw(2000), { scale: "label" });
    const windows = Array.from({ length: 300 }, () => evaluate(profile, draw(200)));
    expect(
      windows.filter(({ features }) => features.some((feature) => feature.mcir.score > 0)).length,
    ).toBeLessThanOrEqual(9);
  });
});
