import { expect, test } from "vitest";
import { comparePairs, compareTypical } from "../../src/audit/paired.js";

const pairs = Array.from({ length: 60 }, (_, i) => {
  const baseline = 1 + ((i * 7) % 13) / 4;
  return [baseline, baseline * (1 + ((i * 5) % 11) / 10)];
});

test("the interval is SciPy's, to within the noise of 2,000 resamples", () => {
  // scipy.stats.bootstrap((b, c), difference of means, paired=True, method="percentile", n_resamples=50000, rng=0)
  const { low, high } = comparePairs(pairs, 1).difference;
  expect(Math.abs(low - 0.9145)).toBeLessThan(0.025);
  expect(Math.abs(high - 1.4145)).toBeLessThan(0.025);
});

test("the typical value is SciPy's shifted geometric mean", () => {
  // scipy.stats.gmean(x + s) - s, where s is numpy.median of both versions' values.
  const { baseline, candidate } = compareTypical(pairs, 1);
  expect(baseline).toBeCloseTo(2.3848492151279537, 10);
  expect(candidate).toBeCloseTo(3.4587129852117426, 10);
});
