import { decode, encode } from "cbor-x";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { standardise } from "../../src/attribution/excir/axis.js";
import { scoreGrid } from "../../src/attribution/excir/grid-score.js";
import { AttributionSummary, evaluateAttribution, excir, mcir, viewOfRows } from "../../src/attribution/index.js";
import { Locator } from "../../src/attribution/locator.js";
import { takeRows } from "../../src/attribution/rows.js";
import { countBelow, mean, standardDeviation } from "../../src/stats/descriptive.js";
import { Random } from "../../src/stats/random.js";
import { categorical, evaluate, household, learn, normals, numeric, rowsOf, summarise, worstGap } from "./support.js";

describe("merging", () => {
  const schemas = [numeric("a"), numeric("b"), categorical("c", 4), categorical("d", 2)];
  const mixed = (length, seed) => {
    const random = new Random(seed);
    const a = normals(length, random);
    const gaps = (values) => values.map((value) => (random.uniform() < 0.1 ? NaN : value));
    const features = [
      a,
      a.map((value) => value + random.normal()),
      a.map((value) => Math.min(4, Math.floor(Math.exp(value)))),
      a.map((value) => +(value > 0.5)),
    ];
    return rowsOf(features.map(gaps), gaps(a.map((value) => value + random.normal())), normals(length, random));
  };
  const profile = learn(mixed(1000, 1), { schemas });

  test("any split and any order of merging give the same sums", () => {
    const rows = mixed(600, 2);
    const whole = summarise(profile, rows).toState().sums;
    const property = fc.property(fc.nat(), fc.integer({ min: 1, max: 12 }), (seed, parts) => {
      const random = new Random(seed);
      const shares = Array.from({ length: parts }, () => []);
      for (const row of random.indices(rows.length)) shares[random.integer(parts)].push(row);
      const merged = new AttributionSummary(profile);
      for (const share of shares) merged.merge(summarise(profile, takeRows(rows, share)));
      const gaps = merged.toState().sums.map((sum, i) => Math.abs(sum - whole[i]) / Math.max(1, Math.abs(whole[i])));
      expect(Math.max(...gaps)).toBeLessThan(1e-9);
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test("a profile and a state restored from CBOR give the same report", () => {
    const rows = mixed(600, 3);
    const restored = decode(encode(profile));
    const summary = AttributionSummary.fromState(restored, decode(encode(summarise(profile, rows).toState())));
    expect(evaluateAttribution(restored, summary, viewOfRows(rows))).toEqual(evaluate(profile, rows));
  });

  test("resuming from a saved state does not count the replayed rows twice", () => {
    const [first, second] = [mixed(300, 4), mixed(300, 5)];
    const running = summarise(profile, first);
    const saved = encode(running.toState());
    running.add(second);
    const resumed = AttributionSummary.fromState(profile, decode(saved));
    resumed.add(second);
    expect(resumed.toState()).toEqual(running.toState());
  });

  test("neither rows nor the other summary are changed, and another profile is refused", () => {
    const rows = mixed(300, 6);
    const other = summarise(profile, rows);
    summarise(profile, mixed(300, 7)).merge(other);
    expect(rows).toEqual(mixed(300, 6));
    expect(other.toState()).toEqual(summarise(profile, rows).toState());
    expect(() => new AttributionSummary(learn(mixed(1000, 8), { schemas })).merge(other)).toThrow(
      "different reference",
    );
  });
});

describe("after a shift from the reference", () => {
  const SHAPES = [
    (z) => z,
    (z) => Math.exp(z),
    (z) => Math.max(0, z - 0.25),
    (z, random) => z / Math.sqrt(mean(normals(3, random).map((value) => value ** 2))),
  ];
  const draw = (seed, shift) => {
    const random = new Random(seed);
    const z = normals(10_000, random);
    const moved = (values) => {
      const step = shift * standardDeviation(values);
      return values.map((value) => value + step);
    };
    const y = z.map((value) => 0.5 * value + Math.sqrt(0.75) * random.normal());
    return rowsOf(
      SHAPES.map((shape) => moved(z.map((value) => shape(value, random)))),
      moved(y),
    );
  };
  const profile = learn(draw(0, 0), { estimator: "copula" });
  const paperProfile = learn(draw(0, 0), { estimator: "copula", mode: "paper" });

  test.each([
    [0, 0.015],
    [0.25, 0.015],
    [1, 0.015],
    [2, 0.05],
    [3, 0.05],
    [20, 0.05],
  ])("of %f σ, ExCIR is within %f of two passes", (shift, tolerance) => {
    for (const seed of [1, 2]) {
      const rows = draw(seed, shift);
      for (const pinned of [profile, paperProfile]) {
        const batch = rows.features.map((x) => excir(x, rows.targets[0], pinned.settings));
        const { features } = evaluate(pinned, rows);
        expect(
          worstGap(
            features.map((feature) => feature.excir),
            batch,
          ),
        ).toBeLessThan(tolerance);
        if (shift === 0 || shift === 20) expect(features[0].sampled).toBe(shift === 20);
      }
    }
  });

  test("N is exact and D lies within its bounds, wherever the centres are", () => {
    const rows = draw(4, 0.5);
    const summary = summarise(profile, rows);
    const output = profile.targets[0].axis;
    const centres = fc.double({ min: -4, max: 4, noNaN: true });
    const property = fc.property(fc.nat(3), centres, centres, (feature, a, b) => {
      const { axis } = profile.features[feature];
      const products = rows.features[feature].map(
        (x, row) => (standardise(axis, x) - a) * (standardise(output, rows.targets[0][row]) - b),
      );
      const score = scoreGrid(summary.grid(0, feature), { ...axis, centre: a }, { ...output, centre: b });
      expect(score.net).toBeCloseTo(mean(products), 9);
      expect(score.total).toBeLessThanOrEqual(mean(products.map(Math.abs)) + 1e-9);
      expect(score.totalAtMost).toBeGreaterThanOrEqual(mean(products.map(Math.abs)) - 1e-9);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test.each([
    [0, 0.01, false],
    [1, 0.01, false],
    [3, 0.021, true],
  ])("of %f σ, unique information is within %f of exact ranks", (shift, tolerance, sampled) => {
    const { features, targets } = household(10_000, 2);
    const heater = features[5].map((value) => value + shift);
    const pick = (columns) => [columns[5], columns[7], columns[2]];
    const reference = household(10_000, 1);
    const rows = rowsOf(
      pick(features.with(5, heater)),
      targets[0].map((value) => value + 3 * shift),
    );
    const report = evaluate(learn(rowsOf(pick(reference.features), reference.targets[0])), rows);
    const batch = mcir(rows.features, rows.targets[0]).map((one) => one.uniqueInformation);
    expect(
      worstGap(
        report.features.map((feature) => feature.mcir.uniqueInformation),
        batch,
      ),
    ).toBeLessThan(tolerance);
    expect(report.features[0].mcir.sampled).toBe(sampled);
  });
});

test("the state grows in proportion to the features, even when all are correlated", () => {
  const lengthAt = (count) => {
    const random = new Random(1);
    const common = normals(60, random);
    const features = Array.from({ length: count }, () => common.map((value) => value + 0.7 * random.normal()));
    const { moments } = new AttributionSummary(learn(rowsOf(features, common), { estimator: "copula" }))["layout"];
    return moments.length;
  };
  // Keeping every pair would make this 14.
  expect(lengthAt(60) / lengthAt(15)).toBeLessThan(6);
});

test("the lookup table agrees with binary search", () => {
  const values = fc.double({ min: -1e100, max: 1e100, noNaN: true });
  const property = fc.property(fc.array(values, { maxLength: 40 }), values, (list, value) => {
    const points = Float64Array.from(list).sort();
    const locator = new Locator(points);
    for (const probe of [value, ...list]) expect(locator.countBelow(probe)).toBe(countBelow(points, probe));
  });
  fc.assert(property, { seed: 1 });
});
