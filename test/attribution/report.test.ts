import { describe, expect, test } from "vitest";
import { attributionSettingsSchema, blockCir, excir } from "../../src/attribution/index.js";
import { mean, standardDeviation } from "../../src/stats/descriptive.js";
import { Random } from "../../src/stats/random.js";
import {
  categorical,
  column,
  evaluate,
  household,
  learn,
  normalPair,
  normals,
  oracle,
  rowsOf,
  worstGap,
} from "./support.js";

describe("against NumPy", () => {
  const { levels, paperLevels, whole, information, weighted } = oracle.categories;
  const [level, x, y, weights] = ["level", "x", "y", "weights"].map((name) =>
    Float64Array.from(oracle.categories[name]),
  );

  test("a categorical feature has a score per level, one overall, and the information of its dummies", () => {
    const figuresIn = (mode) =>
      learn(rowsOf([level], y), { schemas: [categorical("c", 3)], mode }).reference.features[0];
    const found = figuresIn("monitor");
    expect(
      worstGap(
        found.levels.map((one) => one.excir),
        levels,
      ),
    ).toBeLessThan(0.002);
    expect(
      worstGap(
        figuresIn("paper").levels.map((one) => one.excir),
        paperLevels,
      ),
    ).toBeLessThan(0.002);
    expect(found.levels[1]).toMatchObject({ level: "L1", prevalence: mean(level.map((code) => +(code === 1))) });
    expect(found.excir).toBeCloseTo(whole, 2);
    expect(found.mcir.uniqueInformation).toBeCloseTo(information, 2);
  });

  test("a feature can weigh the rows", () => {
    const [found] = learn(rowsOf([x, weights], y), { weightFeature: "x1" }).reference.features;
    expect(Math.abs(found.excir - weighted)).toBeLessThanOrEqual(found.errorBound + 1e-9);
    expect(Math.abs(excir(x, y) - weighted)).toBeGreaterThan(2 * found.errorBound);
  });
});

test("blocks are declared or found, and match the batch figures", () => {
  const rows = household(3000, 1);
  const { blocks } = learn(rows, { blocks: [{ name: "heat", features: ["x0", "x5"] }] }).reference;
  const batch = blockCir([rows.features[0], rows.features[5]], rows.targets[0]);
  expect(blocks[0].name).toBe("heat");
  expect(worstGap([blocks[0].excir, blocks[0].strength], [batch.excir, batch.strength])).toBeLessThan(0.002);
  expect(blocks.slice(1).some(({ features }) => features.includes("x5") && features.includes("x6"))).toBe(true);
});

test("settings that name no feature, or no setting, are refused", () => {
  const rows = household(50, 1);
  expect(() => learn(rows, { blocks: [{ name: "b", features: ["nope"] }] })).toThrow('lists "nope"');
  expect(() => learn(rows, { weightFeature: "nope" })).toThrow('weightFeature is "nope"');
  expect(attributionSettingsSchema.safeParse({ nope: 1 }).success).toBe(false);
});

test.each([
  [3, false],
  [70, true],
])("each class is scored against its own output, with %i features", (count, sampled) => {
  const random = new Random(2);
  const features = Array.from({ length: count }, () => normals(300, random));
  const classes = [0, 1, 2].map((own) => features[own].map((value) => value + random.normal()));
  const report = learn(rowsOf(features, classes[0], ...classes), { estimator: "copula" }).reference;
  expect(report.classes.map(({ target }) => target)).toEqual(["score:1", "score:2", "score:3"]);
  report.classes.forEach((found, own) => {
    expect(found.sampled).toBe(sampled);
    expect(
      worstGap(
        found.excir,
        features.map((x) => excir(x, classes[own])),
      ),
    ).toBeLessThan(0.005);
  });
});

test("a probability is read as it is, or as a logit on request", () => {
  const [x, z] = normalPair(5000, 0.4, new Random(3));
  const p = z.map((value) => 1 / (1 + Math.exp(4 - 2 * value)));
  const scoreOn = (probabilityScale) =>
    learn(rowsOf([x], p), { scale: "probability", probabilityScale }).reference.features[0].excir;
  expect(Math.abs(scoreOn("probability") - excir(x, p))).toBeLessThan(0.002);
  expect(Math.abs(scoreOn("logit") - excir(x, z))).toBeLessThan(0.002);
  expect(Math.abs(excir(x, p) - excir(x, z))).toBeGreaterThan(0.004);
});

describe("standard errors", () => {
  const random = new Random(4);
  const draw = (length) => {
    const [z, y] = normalPair(length, 0.6, random);
    const flag = y.map((value) => +(value + 2 * random.normal() > 2.5));
    const skewed = y.map((value) => Math.exp(0.3 * value + random.normal()));
    return rowsOf([z, flag, skewed, normals(length, random)], y);
  };
  const profile = learn(draw(5000));
  const windows = Array.from({ length: 200 }, () => evaluate(profile, draw(1000)).features);
  const spreadOf = (read) => standardDeviation(windows.map(read));

  test("for independent normals it is π/(4√n)", () => {
    expect(mean(windows.map((features) => features[3].standardError))).toBeCloseTo(Math.PI / 4 / Math.sqrt(1000), 3);
  });

  test.each([0, 1, 2])("closed forms and bands match the spread between windows, for feature %i", (feature) => {
    const banded = evaluate({ ...profile, settings: { ...profile.settings, bandResamples: 60 } }, draw(1000));
    const errorIn = ([low, high]) => (high - low) / 2 / 1.96;
    for (const [read, value] of [
      [(one) => one, "excir"],
      [(one) => one.mcir, "estimate"],
    ]) {
      const spread = spreadOf((features) => read(features[feature])[value]);
      const stated = mean(windows.map((features) => read(features[feature]).standardError));
      expect(Math.abs(stated / spread - 1)).toBeLessThan(0.2);
      expect(Math.abs(errorIn(read(banded.features[feature]).band) / spread - 1)).toBeLessThan(0.4);
      expect(
        Math.abs((errorIn(read(profile.reference.features[feature]).band) * Math.sqrt(5)) / spread - 1),
      ).toBeLessThan(0.5);
    }
  });
});

describe("ERI", () => {
  test("is 1 for a clear ranking and null when nothing is significant", () => {
    const rows = household(4000, 1);
    expect(learn(rows).reference.eri).toEqual({ value: 1, fidelity: 1, nonRedundancy: 1, stability: 1, top: 3 });
    expect(learn(rowsOf(rows.features, normals(4000, new Random(9)))).reference.eri).toBeNull();
  });

  test("falls when more equal drivers compete than there are top places", () => {
    const random = new Random(5);
    const features = Array.from({ length: 12 }, () => normals(2000, random));
    const { eri } = learn(
      rowsOf(
        features,
        column(2000, (row) => mean(features.map((x) => x[row]))),
      ),
    ).reference;
    expect(eri.stability).toBeLessThan(0.8);
    expect(eri.value).toBeCloseTo(Math.cbrt(eri.fidelity * eri.nonRedundancy * eri.stability), 12);
  });

  test("falls when twins both rank at the top", () => {
    const random = new Random(6);
    const [x, twin] = normalPair(2000, 0.95, random);
    const y = x.map((value, row) => value + twin[row] + 0.3 * random.normal());
    expect(learn(rowsOf([x, twin], y)).reference.eri).toMatchObject({ nonRedundancy: 0.5, top: 2 });
  });
});

function viewsOfOneFactor(seed) {
  const random = new Random(seed);
  const common = normals(600, random);
  const features = Array.from({ length: 6 }, () => common.map((value) => value + random.normal()));
  return rowsOf(
    features,
    common.map((value) => value + random.normal()),
  );
}

test("Auto-Φ takes the steadiest size, and 3 in a tie", () => {
  const settings = { estimator: "copula", reliabilityResamples: 50 };
  const sizeFor = (rows) => learn(rows, { ...settings, conditioningSize: "auto" }).conditioningSize;
  expect(sizeFor(household(2000, 1))).toBe(3);
  const rows = viewsOfOneFactor(1);
  const stability = [1, 2, 3].map(
    (conditioningSize) => learn(rows, { ...settings, conditioningSize }).reference.eri.stability,
  );
  expect(sizeFor(rows)).toBe(1 + stability.lastIndexOf(Math.max(...stability)));
  expect(sizeFor(rows)).toBeLessThan(3);
});

test("lightweight transfer stops at the fewest rows that keep the top features", () => {
  const { transfer } = learn(household(5000, 1)).reference;
  expect(transfer.excir).toMatchObject([{ fraction: 0.2, rows: 1000, accepted: true }]);
  expect(transfer.mcir).toMatchObject([{ rows: 500, jaccard: 1, accepted: true }]);
  const random = new Random(7);
  const noise = rowsOf(
    Array.from({ length: 40 }, () => normals(500, random)),
    normals(500, random),
  );
  const trials = learn(noise, { estimator: "copula" }).reference.transfer.excir;
  expect(trials.length).toBeGreaterThan(3);
  expect(trials.map(({ accepted }) => accepted)).toEqual(trials.map((_, i) => i === trials.length - 1));
});
