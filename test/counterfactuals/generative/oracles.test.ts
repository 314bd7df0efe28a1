// The arithmetic of both generators, with no network. Unless noted, expected values are worked from the formulas by hand.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { earlierNumber, scheduleOf, toPosterior } from "../../../src/counterfactuals/generative/diffusion/process.js";
import { fromScore, quantilesOf, toScore } from "../../../src/counterfactuals/generative/diffusion/quantiles.js";
import { reverse } from "../../../src/counterfactuals/generative/diffusion/reverse.js";
import { layoutOf } from "../../../src/counterfactuals/generative/layout.js";
import { associationsOf, marginalDistance } from "../../../src/counterfactuals/generative/quality.js";
import { fromMode, modesOf, toMode } from "../../../src/counterfactuals/generative/tvae/modes.js";
import { stackRows } from "../../../src/models/rows.js";
import { Random } from "../../../src/stats/random.js";
import { idealDraws, idealNoise, SHARES } from "./ideal.js";

test("the schedules leave the known shares of the signal", () => {
  const { left } = scheduleOf({ schedule: "linear", steps: 1000 });
  expect(left[0]).toBe(1);
  expect(left[100]).toBeCloseTo(0.897018, 6);
  expect(left[500]).toBeCloseTo(0.078587, 6);
  expect(left[1000]).toBeCloseTo(4.0358e-5, 9);
  expect(scheduleOf({ schedule: "cosine", steps: 100 }).left[50]).toBeCloseTo(0.493844, 6);
  for (const schedule of ["linear", "cosine"]) expect(scheduleOf({ schedule, steps: 5 }).kept[5]).toBeCloseTo(0.001, 9);
});

test("the posterior of three levels is (28, 4, 1) / 33", () => {
  const shares = Float64Array.of(0, 1, 0);
  toPosterior({ kept: [1, 0.5, 0.9], left: [1, 0.5, 0.45] }, 2, 0, shares, 3);
  [28, 4, 1].forEach((part, k) => expect(shares[k]).toBeCloseTo(part / 33, 12));
});

// The step is linear in z and in the noise, so the moments of all 1,000 steps can be carried along without drawing.
test("with the ideal denoiser, a thousand steps back end in N(2, 0.5²)", () => {
  const schedule = scheduleOf({ schedule: "linear", steps: 1000 });
  let [centre, variance] = [0, 1];
  for (let t = 1000; t >= 1; t--) {
    const step = (z, noise) => earlierNumber(schedule, t, z, idealNoise(schedule.left[t], z), noise);
    variance = variance * (step(1, 0) - step(0, 0)) ** 2 + (step(0, 1) - step(0, 0)) ** 2;
    centre = step(centre, 0);
  }
  expect(centre).toBeCloseTo(2, 2);
  expect(Math.sqrt(variance)).toBeCloseTo(0.5, 2);
});

// The generators benchmark makes 20,000 draws of 1,000 steps. Here the tolerances are three standard errors.
test("and so do the sampler's own draws, with the levels in their shares", () => {
  const { centre, spread, shares } = idealDraws(
    { layoutOf, reverse },
    scheduleOf({ schedule: "cosine", steps: 150 }),
    1000,
  );
  expect(Math.abs(centre - 2)).toBeLessThan(0.05);
  expect(Math.abs(spread - 0.5)).toBeLessThan(0.04);
  shares.forEach((share, level) => expect(Math.abs(share - SHARES[level])).toBeLessThan(0.045));
});

const columns = fc
  .array(fc.oneof(fc.constant(0), fc.integer({ min: -50, max: 5000 })), { minLength: 1, maxLength: 60 })
  .map((values) => Float64Array.from(values).sort());

test("normal scores round-trip, wherever a tied value is placed", () => {
  const holds = fc.property(columns, fc.double({ min: 0, max: 1, noNaN: true }), (sorted, place) => {
    const quantiles = quantilesOf(sorted);
    for (const value of sorted) expect(fromScore(quantiles, toScore(quantiles, value, place))).toBeCloseTo(value, 1);
  });
  fc.assert(holds, { seed: 1, numRuns: 40 });
  expect(toScore([0, 10, 20], 19.5, 0)).toBeCloseTo(1.959964, 6);
  expect([-99, 99].map((score) => fromScore([0, 10, 20], score))).toEqual([0, 20]);
  expect([20, 600, 60_000].map((count) => quantilesOf(new Float64Array(count)).length)).toEqual([10, 20, 1000]);
});

test("modes round-trip where the offset is not clipped", () => {
  const random = new Random(1);
  let unclipped = 0;
  const holds = fc.property(columns, (sorted) => {
    const modes = modesOf(sorted);
    for (const value of sorted) {
      const { mode, offset } = toMode(modes, value, random);
      if (Math.abs(offset) === 1) continue;
      unclipped++;
      expect(fromMode(modes[mode], offset)).toBeCloseTo(value, 6);
    }
  });
  fc.assert(holds, { seed: 1, numRuns: 20 });
  expect(unclipped).toBeGreaterThan(50);
});

test("the mixture has scikit-learn's modes", () => {
  // From test/fixtures/generators/modes.py.
  const { values, modes } = JSON.parse(readFileSync(new URL("../../fixtures/generators/modes.json", import.meta.url)));
  const [found, expected] = [modesOf(Float64Array.from(values)), modes].map((own) =>
    own.sort((a, b) => a.mean - b.mean),
  );
  expect(found).toHaveLength(expected.length);
  expected.forEach((mode, k) => {
    for (const key of ["weight", "mean", "deviation"]) expect(found[k][key] / mode[key]).toBeCloseTo(1, 1);
  });
});

test("marginals and associations of a table small enough to work by hand", () => {
  const kinds = ["numeric", "numeric", "categorical", "categorical"].map((kind) => ({ kind }));
  const rowsOf = (...rows) => stackRows(rows, 4);
  const real = rowsOf([1, 2, 0, 0], [2, 1, 0, 1], [3, 4, 1, 2], [4, 3, 1, 3]);
  const eta = Math.sqrt(0.8);
  [0.6, eta, 1, 0.6, eta, 1, eta, eta, 1, 1, 1, 0.5].forEach((value, i) =>
    expect(associationsOf(kinds, real)[i]).toBeCloseTo(value, 12),
  );
  expect(marginalDistance(kinds, real, real)).toBe(0);
  const other = rowsOf([3, NaN, 0, 0], [4, NaN, 0, 1]);
  expect(marginalDistance(kinds, real, other)).toBe((0.5 + 1 + 0.5 + 0.5) / 4);
});
