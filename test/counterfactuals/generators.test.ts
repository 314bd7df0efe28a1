// The laws that every generator keeps. Constraints are checked here from the raw values, not by the code under test.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Deadline, OutOfTime } from "../../src/counterfactuals/deadline.js";
import { findCounterfactuals } from "../../src/counterfactuals/generator.js";
import { allGenerators } from "../../src/counterfactuals/generators.js";
import { cellsOf } from "../../src/models/table.js";
import { modelOf, rowsOf } from "../models/support.js";
import { merit, people, problemOf, tableFrom } from "./support.js";

const table = tableFrom(people(300));
const named = (row) => cellsOf(table.features, row);
const refused = rowsOf(table)
  .filter((row) => merit(named(row)) <= 0)
  .slice(0, 24);
const stepped = (cells) => Math.floor(merit(cells)) + 0.5;

/** NumGrad is the baseline that stalls where a model is flat, and it never changes a category. */
const MAY_MISS = ["numgrad"];

describe.each(allGenerators({ steps: 20, candidates: 400, epochs: 2 }))("$name", (generator) => {
  const find = (logOdds, options = {}, rows = refused) =>
    findCounterfactuals(generator, problemOf(table, modelOf(table, logOdds), options), rows);

  test.each([merit, stepped])("finds an accepted row for everyone (model %#)", async (logOdds) => {
    const found = await find(logOdds);
    for (const [best] of MAY_MISS.includes(generator.name) ? found.filter(({ length }) => length > 0) : found) {
      expect(logOdds(named(best.row))).toBeGreaterThan(0);
      expect(best.cost).toBeGreaterThan(0);
    }
  });

  test("proposes nothing that breaks a constraint", async () => {
    const numbers = ["income", "age", "debt"];
    const anyConstraints = fc.record({
      immutable: fc.subarray([...numbers, "job"]),
      increaseOnly: fc.subarray(numbers),
      decreaseOnly: fc.subarray(numbers),
      ranges: fc.record({
        income: fc.record({ min: fc.integer({ min: 0, max: 60 }), max: fc.integer({ min: 60, max: 150 }) }),
      }),
      costs: fc.record({ age: fc.double({ min: 0.1, max: 10, noNaN: true }) }),
    });
    let changes = 0;
    const holds = fc.asyncProperty(anyConstraints, fc.constantFrom(merit, stepped), async (constraints, logOdds) => {
      const origins = refused.slice(0, 8);
      const proposals = await generator.propose(problemOf(table, modelOf(table, logOdds), { constraints }), origins);
      const ranges = { age: { min: 18, max: 67 }, debt: { min: 0, max: 10 }, ...constraints.ranges };
      for (const [index, rows] of proposals.entries()) {
        const before = named(origins[index]);
        for (const [name, value] of rows.flatMap((row) => Object.entries(named(row)))) {
          if (value === before[name]) continue;
          changes++;
          expect([value, before[name]]).not.toContain(null);
          expect(constraints.immutable).not.toContain(name);
          if (name === "job") expect(["clerk", "nurse", "pilot"]).toContain(value);
          else {
            expect(value > before[name] ? constraints.decreaseOnly : constraints.increaseOnly).not.toContain(name);
            expect(value).toBeGreaterThanOrEqual(ranges[name].min);
            expect(value).toBeLessThanOrEqual(ranges[name].max);
            if (name === "age") expect(Number.isInteger(value)).toBe(true);
          }
        }
      }
    });
    await fc.assert(holds, { seed: 5, numRuns: 40 });
    expect(changes).toBeGreaterThan(50);
  });

  test("a row's answer does not depend on its batch, and the rows are left as they were", async () => {
    const copies = refused.map((row) => row.slice());
    const together = await find(stepped);
    expect((await find(stepped, {}, refused.toReversed())).toReversed()).toEqual(together);
    expect(await find(stepped, {}, [refused[7]])).toEqual([together[7]]);
    expect(refused).toEqual(copies);
  });

  test("a constant model gives 'not found' long before the budget ends", async () => {
    const model = modelOf(table, () => -2);
    expect(await findCounterfactuals(generator, problemOf(table, model), refused)).toEqual(refused.map(() => []));
    expect(model.evaluations / refused.length).toBeLessThan(1000);
  });

  test("a row that is already accepted costs nothing", async () => {
    expect(await find(() => 2, {}, [refused[0]])).toEqual([[{ row: refused[0], cost: 0 }]]);
  });

  test("keeps to its budget of evaluations", async () => {
    const model = modelOf(table, stepped);
    await generator.propose(problemOf(table, model, { maxEvaluations: 100 }), refused);
    expect(model.evaluations).toBeLessThanOrEqual(table.rows.count + 100 * refused.length);
  });

  test("advances its searches together", async () => {
    const model = modelOf(table, merit);
    await generator.propose(problemOf(table, model), refused);
    expect(model.evaluations / model.calls).toBeGreaterThan(refused.length);
  });

  test("stops at the deadline", async () => {
    await expect(find(merit, { deadline: new Deadline(0) })).rejects.toThrow(OutOfTime);
  });
});

test("answers that are refused or break a constraint never get through", async () => {
  const origin = Float64Array.of(30, 40, 0, 5);
  const honest = Float64Array.of(99, 40, 0, 5);
  const lies = [
    [31, 40, 0, 5],
    [99, 41, 0, 5],
    [500, 40, 0, 5],
    [99, 40, 0, NaN],
    [99, 40, 0.5, 5],
  ];
  const liar = {
    name: "liar",
    needs: [],
    propose: async () => [[...lies.map((row) => Float64Array.from(row)), honest]],
  };
  const problem = problemOf(table, modelOf(table, merit), { constraints: { immutable: ["age"] } });
  const [found] = await findCounterfactuals(liar, problem, [origin]);
  expect(found.map(({ row }) => row)).toEqual([honest]);
});
