// The oracle is the engine's own sort.
import fc from "fast-check";
import { expect, test } from "vitest";
import { sortAscending } from "../../src/stats/radix-sort.js";
import { Random } from "../../src/stats/random.js";

const SHAPES = {
  normal: (random) => random.normal(),
  "whole and tied": (random) => random.integer(5) - 2,
  "of every size": (random) => (random.uniform() - 0.5) * 10 ** (random.integer(616) - 308),
  "alike as float32": (random) => 1.7e12 + random.integer(1e6),
  "alike in pairs": (random) => random.integer(300) + 1e-9 * random.uniform(),
  constant: () => 7,
  "zeros of both signs": (random) => [0, -0, 1e-60, -1e-60, Infinity, -Infinity][random.integer(6)],
};

test.each(Object.entries(SHAPES))("sorts values that are %s", (_, draw) => {
  const lengths = fc.oneof(fc.integer({ min: 0, max: 3000 }), fc.constantFrom(255, 256, 16_384, 16_385));
  const agrees = fc.property(fc.integer(), lengths, (seed, length) => {
    const random = new Random(seed);
    const values = Float64Array.from({ length }, () => draw(random));
    const wanted = values.toSorted();
    expect(sortAscending(values).findIndex((value, i) => !Object.is(value, wanted[i]))).toBe(-1);
  });
  fc.assert(agrees, { seed: 1, numRuns: 15 });
});
