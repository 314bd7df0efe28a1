// The oracle is the sorted data itself.
import { expect, test } from "vitest";
import { QuantileSketch } from "../../src/sketches/quantile-sketch.js";
import { countBelow } from "../../src/stats/descriptive.js";
import { Random } from "../../src/stats/random.js";

const COUNT = 128_000;
const SHAPES = {
  normal: (random) => random.normal(),
  "heavy-tailed": (random) => Math.exp(3 * random.normal()),
  "zero-inflated": (random) => (random.uniform() < 0.9 ? 0 : Math.exp(random.normal())),
  "a spike inside a spread": (random) => (random.uniform() < 0.3 ? 40 : 40 + 10 * random.normal()),
  "small integers": (random) => Math.round(37 + 13 * random.normal()),
  "a thousand integers": (random) => random.integer(1000),
  "two distant clusters": (random) => random.normal() + (random.uniform() < 0.5 ? 0 : 1e9),
  ascending: (_, index) => index,
  "drifting down": (random, index) => random.normal() - index / 10_000,
};

/** How far p lies from the ranks that the estimate holds. A tied value holds a whole range of them. */
function rankError(sorted, p, estimate) {
  const below = countBelow(sorted, estimate);
  let through = below;
  while (sorted[through] === estimate) through++;
  return Math.max(0, below / sorted.length - p, p - through / sorted.length);
}

test.each(Object.keys(SHAPES).flatMap((shape) => [1, 64].map((parts) => ({ shape, parts }))))(
  "rank error is at most 0.5% from p01 to p99: $shape in $parts parts",
  ({ shape, parts }) => {
    const random = new Random(11);
    const values = Float64Array.from({ length: COUNT }, (_, index) => SHAPES[shape](random, index));
    const merged = new QuantileSketch();
    for (let part = 0; part < parts; part++) {
      const sketch = new QuantileSketch();
      for (let start = (part * COUNT) / parts; start < ((part + 1) * COUNT) / parts; start += 500)
        sketch.add(values.subarray(start, start + 500));
      merged.merge(sketch);
    }
    const sorted = values.toSorted();
    const errors = Array.from({ length: 99 }, (_, k) =>
      rankError(sorted, (k + 1) / 100, merged.quantile((k + 1) / 100)),
    );
    expect(Math.max(...errors)).toBeLessThanOrEqual(0.005);
    expect(merged.toState().means.length).toBeLessThan(1000);
    expect([merged.quantile(0), merged.quantile(1)]).toEqual([sorted[0], sorted[COUNT - 1]]);
  },
);

test("a few values give NumPy's default quantiles, ties included, and other values are skipped", () => {
  const sketch = new QuantileSketch();
  sketch.add([4, NaN, 1, 1, Infinity, 1, 10]);
  // numpy.quantile([4, 1, 1, 1, 10], [0.25, 0.5, 0.6, 0.9])
  [1, 1, 2.2, 7.6].forEach((expected, index) =>
    expect(sketch.quantile([0.25, 0.5, 0.6, 0.9][index])).toBeCloseTo(expected, 12),
  );
  expect(sketch.count).toBe(5);
});

test("an empty sketch has no quantiles, and a percentage is refused", () => {
  expect(new QuantileSketch().quantile(0.5)).toBeNaN();
  expect(() => new QuantileSketch().quantile(99)).toThrow("pass 0.99");
});
