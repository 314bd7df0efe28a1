// Expected values are those of Izza et al. (Tables 1 and 2, Figure 7, Examples 8 to 10), confirmed by enumeration.
// Values count from 0 here, and from 1 there.
import { expect, test } from "vitest";
import { sampledPrecision } from "../../../src/explanations/rules/sampled-rule.js";
import { dropConditions } from "../../../src/explanations/rules/shorten.js";
import { additiveOf, holding, leaf, numbersOf, split, treesOf, worldOf } from "./support.js";

const [NO, YES] = [leaf(0), leaf(1)];
const precisionOf = async (world, conditions, label = 1) => (await world.reasoner()).measure(conditions, label);
const ruleOf = async (world, row, settings) => (await world.reasoner(settings)).find(row, world.labelOf(row));

const tree = worldOf(treesOf(split(0, 0, split(1, 0, NO, YES), split(1, 0, YES, split(2, 0, NO, YES)))), [4, 4, 2]);
test.each([
  [[], 21 / 32],
  [[1], 5 / 8],
  [[2], 5 / 8],
  [[1, 2], 1 / 2],
  [[3], 15 / 16],
  [[1, 3], 1],
  [[2, 3], 1],
])("the paper's tree, holding %j", async (numbers, wanted) => {
  const row = [3, 3, 1];
  const { low, high } = await precisionOf(tree, holding(row, numbers));
  expect([low, high]).toEqual([wanted, wanted]);
  expect(tree.enumerated(holding(row, numbers), 1)).toBe(wanted);
});

test("its smallest rule at 93% is the third feature, and its AXps have two", async () => {
  const smallest = await ruleOf(tree, [3, 3, 1], { precision: 0.93, minimal: "smallest" });
  expect([numbersOf(smallest), smallest.minimal, smallest.isCertain]).toEqual([[3], "smallest", false]);
  expect(await ruleOf(tree, [3, 3, 1], { precision: 1 })).toMatchObject({ conditions: { length: 2 }, isCertain: true });
});

test("the paper's naive Bayes model", async () => {
  const scores = [
    [-2.97, 3.46],
    [2.95, -2.95],
    [0.4, -2.83],
    [1.17, -1.32],
    [-2.97, 3.46],
  ];
  const bayes = worldOf(additiveOf([-2.19], scores), [2, 2, 2, 2, 2]);
  const row = [1, 0, 0, 0, 1];
  for (const [numbers, wanted] of [
    [[1, 5], 7 / 8],
    [[2, 5], 3 / 4],
    [[1], 9 / 16],
  ])
    expect(await precisionOf(bayes, holding(row, numbers))).toMatchObject({ low: wanted, high: wanted });
  expect(numbersOf(await ruleOf(bayes, row, { precision: 1 }))).toEqual([1, 2, 5]);
  expect(numbersOf(await ruleOf(bayes, row, { precision: 0.85 }))).toEqual([1, 5]);
});

test("the paper's counting table, where a tie goes to the explained class", async () => {
  // Class 0 is a sum of at least 8 over four values from 1 to 3.
  const sums = worldOf(additiveOf([8], Array(4).fill([-1, -2, -3])), [3, 3, 3, 3]);
  for (const [numbers, wanted] of [
    [[], 50 / 81],
    [[2, 4], 6 / 9],
  ]) {
    const { low, high } = await precisionOf(sums, holding([0, 0, 0, 2], numbers), 0);
    expect([low, high]).toEqual([expect.closeTo(wanted, 12), expect.closeTo(wanted, 12)]);
  }
});

test("deletion is repeated, since one pass would keep a needless feature", async () => {
  const world = worldOf(treesOf(split(1, 0, YES, split(0, 0, NO, YES))), [2, 2]);
  const holds = (conditions) => world.enumerated(conditions, 1) >= 0.75;
  expect(holds(holding([1, 1], [2]))).toBe(false);
  expect(await dropConditions(holding([1, 1], [1, 2]), holds)).toEqual([]);
});

test("smallest means on the path: a shorter rule may lie off it", async () => {
  const byThird = () => split(2, 0, NO, YES);
  const world = worldOf(treesOf(split(0, 0, byThird(), split(0, 1, split(1, 0, NO, YES), byThird()))), [10, 2, 2]);
  expect(numbersOf(await ruleOf(world, [1, 1, 1], { minimal: "smallest" }))).toEqual([1, 2]);
  expect((await precisionOf(world, holding([1, 1, 1], [3]))).low).toBeCloseTo(0.95, 12);
});

test.each([
  ["a tree", treesOf(split(0, 1, YES, NO))],
  ["an additive model", additiveOf([0], [[1, 1, -1]])],
])("in %s, a value that no row has still stands in the way of a proof", async (_, parts) => {
  const world = worldOf(parts, [[5, 5, 0]]);
  expect(await ruleOf(world, [0], {})).toMatchObject({ conditions: [], precision: { low: 1 }, isCertain: false });
  expect(await ruleOf(world, [0], { precision: 1 })).toMatchObject({ conditions: { length: 1 }, isCertain: true });
});

test("2,000 draws confirm 95% with up to 77 misses", () => {
  expect([77, 78].map((misses) => sampledPrecision(misses, 2000).low >= 0.95)).toEqual([true, false]);
});
