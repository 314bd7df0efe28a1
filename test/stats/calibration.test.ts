// The oracle is simulation: under a known truth, tests must err, and intervals miss, at their stated rates.
import { expect, test } from "vitest";
import { differenceInterval, ratioInterval, Z_95 } from "../../src/stats/proportions.js";
import { Random } from "../../src/stats/random.js";
import { binPValue, holm } from "../../src/stats/two-sample.js";
import { countBelow } from "../../src/stats/descriptive.js";

function draw(random, shares, rows) {
  let passed = 0;
  const cumulative = shares.map((share) => (passed += share));
  const counts = new Float64Array(shares.length);
  for (let row = 0; row < rows; row++) counts[countBelow(cumulative, random.uniform() * passed)]++;
  return counts;
}

const SHAPES = {
  "even bins": Array(20).fill(1),
  "one huge bin": [920, ...Array(8).fill(10)],
  "a long tail of rare bins": Array.from({ length: 60 }, (_, bin) => (bin + 1) ** -2),
};

test.each(Object.keys(SHAPES).flatMap((shape) => [true, false].map((ordered) => ({ shape, ordered }))))(
  "the bin test errs in at most 1% of unchanged windows at the 1% level: $shape, ordered $ordered",
  ({ shape, ordered }) => {
    const random = new Random(5);
    const trials = 3000;
    let alarms = 0;
    for (let trial = 0; trial < trials; trial++) {
      // Small windows against a large reference, and large windows against a small one.
      const [reference, window] = (trial % 2 ? [1500, 100] : [300, 1000]).map((rows) =>
        draw(random, SHAPES[shape], rows),
      );
      alarms += Number(binPValue(reference, window, ordered) < 0.01);
    }
    // 30 expected at exactly 1%; 43 is the 99th percentile of that binomial.
    expect(alarms).toBeLessThanOrEqual(43);
    expect(alarms).toBeGreaterThan(0);
  },
);

test.each([
  [0.5, 400, 0.35, 400],
  [0.1, 1000, 0.2, 30],
])(
  "intervals cover the true gap and ratio 95 times in 100, for rates %d (n = %d) and %d (n = %d)",
  (rateA, trialsA, rateB, trialsB) => {
    const random = new Random(9);
    const covered = { gap: 0, ratio: 0 };
    const within = ([low, high], truth) => Number(low <= truth && truth <= high);
    for (let trial = 0; trial < 2000; trial++) {
      const a = { hits: draw(random, [rateA, 1 - rateA], trialsA)[0], trials: trialsA };
      const b = { hits: draw(random, [rateB, 1 - rateB], trialsB)[0], trials: trialsB };
      covered.gap += within(differenceInterval(a, b, Z_95), rateA - rateB) / 2000;
      covered.ratio += within(ratioInterval(a, b, Z_95), rateA / rateB) / 2000;
    }
    for (const coverage of Object.values(covered)) expect(Math.abs(coverage - 0.95)).toBeLessThan(0.02);
  },
);

test("Holm's procedure steps down, stops at the first failure, and does not count untested columns", () => {
  // By hand, at 0.05 over four tests: the limits are 0.0125, 0.0167, 0.025 and 0.05.
  expect(holm([0.04, 0.012, NaN, 0.016, 0.03], 0.05)).toEqual([false, true, false, true, false]);
});
