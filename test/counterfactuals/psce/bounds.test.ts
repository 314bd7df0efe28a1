import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { driftBudget, leastMean, mostVariance } from "../../../src/counterfactuals/psce/bounds.js";
import { diagonalDivergence, fullDivergence, gaussianOf } from "../../../src/counterfactuals/psce/gaussian.js";
import { sum } from "../../../src/stats/descriptive.js";
import { Random } from "../../../src/stats/random.js";

// The third column is the paper's Table 1 and Appendix C. The fourth is the root of kl(q‖π) = K.
test.each([
  [0.9977, 0.00033, 0.972, 0.9964],
  [0.9971, 0.000096, 0.9832, 0.9963],
  [0.9998, 0.000477, 0.9689, 0.9992],
  [0.95, 0.10125, 0.5, 0.8261],
])("a mean of %f under K = %f stays above %f, and indeed above %f", (mean, divergence, paper, tight) => {
  const bounds = leastMean(mean, divergence);
  expect(Math.abs(bounds.paper - paper)).toBeLessThan(2e-4);
  expect(Math.abs(bounds.tight - tight)).toBeLessThan(1e-4);
});

test("a budget is the K at which its bound reaches 0.5", () => {
  const budget = driftBudget(0.95);
  expect(budget).toEqual({ paper: expect.closeTo(0.10125, 9), tight: expect.closeTo(0.8304, 4) });
  expect(leastMean(0.95, budget.tight).tight).toBeCloseTo(0.5, 9);
  expect(leastMean(0.95, -Math.log(0.05) + 1e-9).tight).toBeCloseTo(0, 9);
  expect(leastMean(0.95, 0)).toEqual({ paper: 0.95, tight: 0.95 });
  expect(driftBudget(0.4)).toEqual({ paper: 0, tight: 0 });
  expect(driftBudget(1).tight).toBeLessThan(Infinity);
});

test("no pair of finite distributions breaks a bound, and two points meet ours exactly", () => {
  const random = new Random(4);
  const normalised = (weights) => weights.map((weight) => weight / sum(weights));
  const broken = [];
  for (let trial = 0; trial < 10_000; trial++) {
    const isTwoPoint = trial % 10 === 0;
    const f = isTwoPoint ? [0, 1] : Array.from({ length: 2 + random.integer(5) }, () => random.uniform() ** 0.3);
    const last = normalised(f.map(() => 0.01 + random.uniform()));
    const reach = 3 * random.uniform() ** 3 + 0.01;
    const next = normalised(last.map((weight) => weight * Math.exp(reach * random.normal())));
    const divergence = Math.max(0, sum(next.map((weight, i) => weight * Math.log(weight / last[i]))));
    const [before, after] = [last, next].map((weights) => {
      const mean = sum(f.map((value, i) => weights[i] * value));
      return { mean, variance: sum(f.map((value, i) => weights[i] * (value - mean) ** 2)) };
    });
    const [mean, variance] = [leastMean(before.mean, divergence), mostVariance(before.variance, divergence)];
    const ordered = (...values) => values.every((value, i) => i === 0 || values[i - 1] <= value + 1e-7);
    const isMet = !isTwoPoint || after.mean > before.mean || Math.abs(after.mean - mean.tight) < 1e-7;
    const holds =
      ordered(mean.paper, mean.tight, after.mean) && ordered(after.variance, variance.tight, variance.paper);
    if (!holds || !isMet) broken.push(trial);
  }
  expect(broken).toEqual([]);
});

test("K between Gaussians has its closed forms", () => {
  const diagonal = (mean, sigma) => ({ mean: Float64Array.from(mean), sigma: Float64Array.from(sigma) });
  const full = ({ mean, sigma }) => gaussianOf(mean, Matrix.diag([...sigma].map((own) => own ** -2)));
  const [last, next] = [diagonal([1, 2], [0.5, 2]), diagonal([0, 3], [0.7, 1])];
  expect(diagonalDivergence(last, last)).toBe(0);
  expect(diagonalDivergence(last, diagonal([1.3, 2], [0.5, 2]))).toBeCloseTo(0.3 ** 2 / (2 * 0.5 ** 2), 12);
  expect(fullDivergence(full(last), full(next))).toBeCloseTo(diagonalDivergence(last, next), 12);
  expect(diagonalDivergence(diagonal([1], [0]), diagonal([2], [0]))).toBe(Infinity);

  // By hand: ΔᵀH₁Δ and the dimension are both 2, and the determinants are 3 and 5.
  const tilted = (mean, corner, side, other) =>
    gaussianOf(
      Float64Array.from(mean),
      new Matrix([
        [corner, side],
        [side, other],
      ]),
    );
  const trace = (2 * 2 + 2 * 1 * 1 + 2 * 3) / 5;
  expect(fullDivergence(tilted([0, 0], 2, 1, 2), tilted([1, -1], 3, -1, 2))).toBeCloseTo(
    (trace + Math.log(5 / 3)) / 2,
    12,
  );
});
