import { expect, test } from "vitest";
import { compareAuc } from "../../src/audit/performance/auc.js";
import { compareShares, gradeShare } from "../../src/audit/shares.js";
import { Random } from "../../src/stats/random.js";

test.each([
  [60, 0.1, 0.02],
  [400, 0.01, 0.03],
])("on %i pairs the interval holds the true difference about 95% of the time", (count, up, down) => {
  const random = new Random(3);
  const pairOf = (luck) => (luck < up ? [0, 1] : luck < up + down ? [1, 0] : [1, 1]);
  const covered = Array.from({ length: 1000 }, () => {
    const { low, high } = compareShares(Array.from({ length: count }, () => pairOf(random.uniform()))).difference;
    return low <= up - down && up - down <= high;
  }).filter(Boolean);
  expect(covered.length).toBeGreaterThan(925);
  expect(covered.length).toBeLessThan(985);
});

test("the areas are scikit-learn's, ties and all, and the interval is near SciPy's bootstrap", () => {
  // sklearn.metrics.roc_auc_score; scipy.stats.bootstrap(paired=True, method="percentile", n_resamples=10000, rng=0)
  const side = (y) =>
    [...Array(200).keys()]
      .filter((i) => Number((i * 7) % 10 < 4) === y)
      .map((i) => [((i * 13) % 17) + 6 * y, ((i * 11) % 19) + 4 * y]);
  const { baseline, candidate, difference } = compareAuc(side(1), side(0));
  expect(baseline).toBeCloseTo(0.79890625, 10);
  expect(candidate).toBeCloseTo(0.6852083333333333, 10);
  expect(Math.abs(difference.low + 0.2089)).toBeLessThan(0.004);
  expect(Math.abs(difference.high + 0.0201)).toBeLessThan(0.004);
});

test.each([
  [[0.05, 0.03, 0.07], "fail"],
  [[0.03, 0.01, 0.05], "warn"],
  [[0.03, -0.01, 0.07], "pass"],
  [[0.01, -0.15, 0.17], "inconclusive"],
])("against a limit of 0.02, %j is %s", ([estimate, low, high], status) => {
  expect(gradeShare({ estimate, low, high }, 0.02)).toBe(status);
});
