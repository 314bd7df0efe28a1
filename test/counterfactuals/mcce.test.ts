import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { closenessOf } from "../../src/counterfactuals/changes.js";
import { findCounterfactuals } from "../../src/counterfactuals/generator.js";
import { drawRow, fitChain } from "../../src/counterfactuals/mcce/chain.js";
import { mcce } from "../../src/counterfactuals/mcce/mcce.js";
import { growTree, leafOf } from "../../src/counterfactuals/mcce/tree.js";
import { Search } from "../../src/counterfactuals/search.js";
import { spaceOf } from "../../src/counterfactuals/space.js";
import { cellsOf } from "../../src/models/table.js";
import { Random } from "../../src/stats/random.js";
import { modelOf, rowsOf } from "../models/support.js";
import { merit, people, problemOf, tableFrom } from "./support.js";

describe("a tree", () => {
  // From scikit-learn, by test/fixtures/counterfactuals/generate.py.
  const expected = JSON.parse(readFileSync(new URL("../fixtures/counterfactuals/trees.json", import.meta.url), "utf8"));
  const { rows, value, label } = expected;
  const predictors = [0, 1, 2].map((feature) => {
    const values = Float64Array.from(rows, (row) => row[feature]);
    const order = Uint32Array.from(values.keys()).sort((a, b) => values[a] - values[b]);
    return { feature, isCategory: feature === 2, values, order };
  });
  const partitionOf = (leaves) => leaves.map((leaf) => leaves.indexOf(leaf));

  test.each([
    ["regressionLeaves", { slots: new Int32Array(rows.length), amounts: Float64Array.from(value) }],
    ["classificationLeaves", { slots: Int32Array.from(label), amounts: new Float64Array(rows.length).fill(1) }],
  ])("has scikit-learn's %s, each holding its own rows", (key, target) => {
    const tree = growTree(predictors, target);
    const leaves = rows.map((row) => leafOf(tree, row));
    expect(partitionOf(leaves)).toEqual(partitionOf(expected[key]));
    leaves.forEach(({ start, end }, row) => {
      expect(end - start).toBeGreaterThanOrEqual(5);
      expect([...tree.rows.subarray(start, end)]).toContain(row);
    });
  });
});

test("draws hold only real values, and keep what depends on a fixed feature, an earlier one or a gap", () => {
  const records = people(600).map((person) => ({
    ...person,
    uniform: { clerk: "none", nurse: "scrubs", pilot: "cap" }[person.job],
    pension: person.age > 50 ? "yes" : "no",
    checked: person.debt === null ? "never" : "once",
  }));
  const table = tableFrom(records);
  const space = spaceOf(table, []);
  const chain = fitChain(space, table.rows, [1], [0, 2, 3, 4, 5, 6]);
  const random = new Random(1);
  const incomes = new Set(records.map(({ income }) => income));
  let newJobs = 0;
  rowsOf(table).forEach((origin, index) => {
    const row = origin.slice();
    drawRow(chain, space, origin, random, row);
    const { income, age, job, debt, uniform, pension, checked } = cellsOf(table.features, row);
    const before = records[index];
    expect(incomes.has(income)).toBe(true);
    expect([age, pension, checked, debt === null]).toEqual([
      before.age,
      before.pension,
      before.checked,
      before.debt === null,
    ]);
    expect(uniform).toBe({ clerk: "none", nurse: "scrubs", pilot: "cap" }[job]);
    newJobs += Number(job !== before.job);
  });
  expect(newJobs).toBeGreaterThan(200);
});

test("sparsity and the Gower sum match the Adult example of Ohrt's Table 7.2", () => {
  const ranges = { age: 73, fnlwgt: 1_490_400 - 13_492, education: 15, gain: 99_999, hours: 98 };
  const space = Object.values(ranges).map((scale) => ({ kind: "integer", scale }));
  const { sparsity, gowerSum } = closenessOf(space, [25, 188_767, 12, 0, 45], [25, 104_097, 13, 13_550, 45]);
  expect(sparsity).toBe(3);
  expect(gowerSum).toBeCloseTo(0.2595, 4);
});

test("and its Churn example, with the ranges of Appendix D", () => {
  const ranges = { creditScore: 850 - 350, age: 92 - 18, balance: 250_898.1, salary: 199_992.5 - 11.6 };
  const space = Object.values(ranges).map((scale) => ({ kind: "real", scale }));
  const { sparsity, gowerSum } = closenessOf(space, [509, 46, 0, 71_244.6], [511, 46, 104_947.7, 55_072.3]);
  expect(sparsity).toBe(3);
  expect(gowerSum).toBeCloseTo(0.5032, 4);
});

describe("the answer", () => {
  const table = tableFrom(people(300));
  const named = (row) => cellsOf(table.features, row);
  const problem = problemOf(table, modelOf(table, merit), { constraints: { immutable: ["age"] } });
  const origins = rowsOf(table)
    .filter((row) => merit(named(row)) < 0)
    .slice(0, 12);
  /** Sparsity and Gower sum as one number, from the raw values: the sum stays below 10. */
  const rankOf = (origin, row) =>
    [...row.keys()]
      .filter((j) => !Object.is(row[j], origin[j]))
      .reduce((total, j) => total + 10 + (j === 2 ? 1 : Math.abs(row[j] - origin[j]) / problem.space[j].scale), 0);
  const ranks = async (options) =>
    (await findCounterfactuals(mcce(options), problem, origins)).map(([best], i) =>
      best ? rankOf(origins[i], best.row) : Infinity,
    );

  test("is the first accepted row of a brute-force sort of the draws", async () => {
    const chain = fitChain(problem.space, table.rows, [1], [0, 2, 3]);
    const expected = origins.map((origin) => {
      const { random } = new Search(problem, origin);
      const draws = Array.from({ length: 500 }, () => origin.slice());
      for (const row of draws) drawRow(chain, problem.space, origin, random, row);
      return Math.min(...draws.filter((row) => merit(named(row)) > 0).map((row) => rankOf(origin, row)));
    });
    expect(await ranks({ candidates: 500, restore: false })).toEqual(expected);
  });

  test("never gets worse with more draws, or with needless changes undone", async () => {
    const steps = [
      await ranks({ candidates: 10, restore: false }),
      await ranks({ candidates: 300, restore: false }),
      await ranks({ candidates: 300 }),
    ];
    for (const step of [1, 2]) {
      steps[step].forEach((rank, i) => expect(rank).toBeLessThanOrEqual(steps[step - 1][i]));
      expect(steps[step]).not.toEqual(steps[step - 1]);
    }
  });
});
