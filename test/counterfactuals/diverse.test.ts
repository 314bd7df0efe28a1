// Expected figures are worked by hand from the paper's Eq. 5 and 17 to 20.
import fc from "fast-check";
import { expect, test } from "vitest";
import { findDiverse, ontoSimplex } from "../../src/counterfactuals/diverse.js";
import { diversityOf } from "../../src/counterfactuals/diversity.js";
import { findCounterfactuals } from "../../src/counterfactuals/generator.js";
import { gradSearch } from "../../src/counterfactuals/grad-search.js";
import { agreementOf, costsFromImportances } from "../../src/counterfactuals/importances.js";
import { cellsOf } from "../../src/models/table.js";
import { modelOf, rowsOf } from "../models/support.js";
import { merit, people, problemOf, tableFrom } from "./support.js";

const table = tableFrom(people(200));
const named = (row) => cellsOf(table.features, row);
const search = gradSearch(20);
const changedIn = (origin, row) => Object.keys(named(row)).filter((_, j) => !Object.is(row[j], origin[j]));

test.each(["additive", "simplex"])(
  "a set is valid, distinct and holds the cheapest answer (%s)",
  async (reweighting) => {
    const problem = problemOf(table, modelOf(table, merit));
    const origins = rowsOf(table)
      .filter((row) => merit(named(row)) < 0 && merit(named(row)) > -1)
      .slice(0, 10);
    const cheapest = await findCounterfactuals(search, problem, origins);
    const sets = await findDiverse(search, problem, origins, { count: 3, reweighting });
    sets.forEach(({ found }, i) => {
      expect(found.length).toBeGreaterThanOrEqual(2);
      expect(found).toContainEqual(cheapest[i][0]);
      expect(new Set(found.map(({ row }) => changedIn(origins[i], row).join())).size).toBe(found.length);
      for (const { row } of found) expect(merit(named(row))).toBeGreaterThan(0);
    });
    expect((await findDiverse(search, problem, [origins[4]], { count: 3, reweighting }))[0]).toEqual(sets[4]);
  },
);

test("a tiny move does not crowd out the other ways, and no more are given than there are", async () => {
  const problem = problemOf(
    table,
    modelOf(table, ({ income, job }) => (income > 50.01 || job === "pilot" ? 1 : -1)),
  );
  const origin = Float64Array.of(50, 40, table.features[2].levels.indexOf("clerk"), 5);
  const [{ found }] = await findDiverse(search, problem, [origin], { count: 5, reweighting: "additive" });
  expect(found.map(({ row }) => changedIn(origin, row))).toEqual([["income"], ["job"]]);
});

test("the projection is the nearest point of the simplex", () => {
  expect(ontoSimplex([1, 0.5, -1])).toEqual([0.75, 0.25, 0]);
  const points = fc.array(fc.double({ min: -5, max: 60, noNaN: true }), { minLength: 1, maxLength: 8 });
  const holds = fc.property(points, (point) => {
    const projected = ontoSimplex(point);
    expect(projected.reduce((a, b) => a + b)).toBeCloseTo(1, 9);
    // No corner lies at an acute angle to the step that was taken.
    const step = point.map((value, i) => value - projected[i]);
    expect(Math.max(...step)).toBeLessThanOrEqual(step.reduce((total, value, i) => total + value * projected[i], 1e-9));
  });
  fc.assert(holds, { seed: 1 });
});

test("diversity counts a category as its one-hot columns", () => {
  const space = [{ kind: "real", scale: 10 }, { kind: "real", scale: 1 }, { kind: "category" }];
  // The changes are (1, 0, −1, 1, 0) and (0, 1, −1, 0, 1).
  const diversity = diversityOf(
    space,
    [0, 0, 0],
    [
      [10, 0, 1],
      [0, 1, 2],
    ],
  );
  expect(diversity).toEqual({ unsharedChanges: 0.8, differingValues: 0.8, cosineDistance: expect.closeTo(2 / 3) });
  const alike = diversityOf(
    space,
    [0, 0, 0],
    [
      [1, 0, 0],
      [2, 0, 0],
    ],
  );
  expect(alike).toEqual({ unsharedChanges: 0, differingValues: 1, cosineDistance: expect.closeTo(0) });
  expect(diversityOf(space, [0, 0, 0], [[1, 0, 0]])).toBeNull();
});

test("costs from importances, and agreement with them", () => {
  expect(costsFromImportances([4, 3, 1])).toEqual([1, 26, 76]);
  expect(costsFromImportances([2, 2])).toEqual([1, 1]);
  expect(agreementOf([4, 3, 0, 0], [0, 2, 0, 0])).toEqual({ cosine: 0.6, rank: 0.5 });
  expect(agreementOf([1, 1, 1, 1], [1, 0, 0, 0])).toEqual({ cosine: 0.5, rank: 1 });
});
