import { describe, expect, test } from "vitest";
import { chanceOf, binsOf } from "../../../src/explanations/rules/counting-table.js";
import { meets, pinned, without } from "../../../src/explanations/rules/rule.js";
import { leafOf } from "../../../src/models/structure.js";
import { Random } from "../../../src/stats/random.js";
import { additiveOf, randomRange, randomTree, randomWeights, subsetsOf, treesOf, upTo, worldOf } from "./support.js";

const randomAdditive = (width) => (random, weights) => {
  const scores = () => upTo(width).map(() => random.normal());
  return additiveOf(
    scores(),
    weights.map((own) => own.map(scores)),
  );
};
const KINDS = {
  tree: (random, weights) => treesOf(randomTree(random, weights, 6)),
  diagram: (random, weights) => treesOf(randomTree(random, weights, 6, [])),
  additive: randomAdditive(1),
  "additive of three classes": randomAdditive(3),
};

/** Worlds of 2 to 8 features, under uniform and skewed marginals in turn, each with a row to explain. */
function* casesOf(partsOf, count) {
  for (const seed of upTo(count)) {
    const random = new Random(seed);
    const weights = randomWeights(random, [2, 8, 3, 5].at(seed) ?? 4, seed % 2 === 1);
    const parts = partsOf(random, weights);
    const world = worldOf(parts, weights);
    yield { random, weights, parts, world, ...world.points[random.integer(world.points.length)] };
  }
}

describe.each(Object.entries(KINDS))("a random %s", (kind, partsOf) => {
  const isExact = !kind.startsWith("additive");

  test("has the enumerated precision for every subset, of points and of ranges", async () => {
    for (const { random, weights, world, row, label } of casesOf(partsOf, isExact ? 10 : 6)) {
      const reasoner = await world.reasoner({}, { effort: 0.02 });
      expect(reasoner.tier).toBe(isExact ? "exact" : "bounded");
      const points = weights.map((_, j) => pinned(row, j));
      const ranges = weights.map((own, j) => randomRange(random, row, j, own.length));
      for (const conditions of [points, ranges].flatMap(subsetsOf)) {
        const { low, high } = await reasoner.measure(conditions, label);
        const truth = world.enumerated(conditions, label);
        const room = isExact ? 0 : kind === "additive" ? 0.05 : 1;
        if (!(low <= truth + 1e-12 && truth <= high + 1e-12 && high - low <= room))
          expect.fail(`${truth} against ${low} to ${high}`);
      }
    }
  });

  test.each(["values", "ranges"])("gives rules of %s that hold and are as short as they claim", async (conditions) => {
    for (const { world, parts, row, label } of casesOf(partsOf, 6)) {
      for (const precision of [0.8, 1]) {
        const lengths = [];
        for (const minimal of ["smallest", "subset", "local"]) {
          const reasoner = await world.reasoner({ precision, conditions, minimal }, { effort: 0.02 });
          const rule = await reasoner.find(row, label);
          const holds = async (some) => (await reasoner.measure(some, label)).low >= precision - 1e-12;
          expect(meets(row, rule.conditions)).toBe(true);
          expect(world.enumerated(rule.conditions, label)).toBeGreaterThanOrEqual(precision - 1e-12);
          expect(rule.isCertain).toBe(world.enumerated(rule.conditions, label) === 1);
          const shorter =
            minimal === "local"
              ? rule.conditions.map((condition) => without(rule.conditions, condition))
              : subsetsOf(rule.conditions).slice(0, -1);
          for (const some of shorter) expect(await holds(some)).toBe(false);
          lengths.push(rule.conditions.length);
        }
        const path = new Set();
        if (isExact) leafOf(parts.trees[0], row, (feature) => path.add(feature));
        if (isExact || conditions === "values") {
          lengths.push(isExact ? path.size : row.length);
          expect(lengths).toEqual(lengths.toSorted());
        }
      }
    }
  });
});

test("bins of many real values bracket the true chance, and closely", () => {
  const random = new Random(1);
  const [a, b] = [1, 30].map((scale) => upTo(600).map(() => scale * random.normal() ** 3));
  const truth = a.reduce((hits, x) => hits + b.filter((y) => x + y + 2 > 0).length, 0) / 600 ** 2;
  const terms = [a, b].map((leads) => binsOf(leads, Array(600).fill(1), 256));
  const [low, high] = ["worst", "best"].map((end) => chanceOf(terms, 2, false, end, 2e6));
  expect([low < truth, truth < high, high - low < 0.02]).toEqual([true, true, true]);
});

test("the worst leaves of summed trees prove only what is true, and let features go", async () => {
  const sumOf = (random, weights) =>
    treesOf(...upTo(4).map(() => randomTree(random, weights, 2, undefined, () => ({ scores: [random.normal()] }))));
  let dropped = 0;
  for (const { world, row, label } of casesOf(sumOf, 15)) {
    for (const conditions of ["values", "ranges"]) {
      const rule = await (await world.reasoner({ precision: 1, conditions })).find(row, label);
      expect([rule.isCertain, world.enumerated(rule.conditions, label)]).toEqual([true, 1]);
      dropped += row.length - rule.conditions.length;
    }
  }
  expect(dropped).toBeGreaterThan(45);
});

test("at most 2% of 500 sampled rules of single trees are less precise than asked", async () => {
  let [short, imperfect] = [0, 0];
  for (const seed of upTo(50)) {
    const random = new Random(seed);
    const weights = randomWeights(random, 4, true);
    const world = worldOf(treesOf(randomTree(random, weights, 5)), weights);
    // Looking classes up keeps these five million rows quick.
    const placeOf = (values, at) => values[at] + 4 * values[at + 1] + 16 * values[at + 2] + 64 * values[at + 3];
    const table = new Int32Array(256);
    for (const { row, label } of world.points) table[placeOf(row, 0)] = label;
    const predict = async ({ count, values }) => ({
      labels: new Int32Array(count).map((_, i) => table[placeOf(values, 4 * i)]),
      scores: new Float64Array(),
    });
    const model = { ...world.model, classes: ["0", "1", "2"], structure: undefined, predict };
    const reasoner = await world.reasoner({ conditions: seed % 2 ? "ranges" : "values" }, { model, seed });
    expect(reasoner.tier).toBe("statistical");
    for (let trial = 0; trial < 10; trial++) {
      const { row, label } = world.points[random.integer(world.points.length)];
      const truth = world.enumerated((await reasoner.find(Float64Array.from(row), label)).conditions, label);
      short += Number(truth < 0.95);
      imperfect += Number(truth < 1);
    }
  }
  expect(short).toBeLessThanOrEqual(10);
  expect(imperfect).toBeGreaterThan(50);
});
