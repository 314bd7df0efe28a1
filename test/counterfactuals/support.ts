import { Deadline } from "../../src/counterfactuals/deadline.js";
import { spaceOf } from "../../src/counterfactuals/space.js";
import { deciderOf } from "../../src/models/decider.js";
import { tableOf } from "../../src/models/table.js";
import { quantileOfSorted, sortedFinite } from "../../src/stats/descriptive.js";
import { Random } from "../../src/stats/random.js";
import { batchOf } from "../models/support.js";

export const tableFrom = (records) => tableOf(batchOf(records).features, records.length, new Map());
export const quantile = (values, p) => quantileOfSorted(sortedFinite(values), p);

export function problemOf(table, model, { constraints = {}, rule = {}, ...overrides } = {}) {
  return {
    decider: deciderOf(model, rule),
    space: spaceOf(table, [model], constraints),
    reference: table.rows,
    seed: 1,
    maxEvaluations: 100_000,
    deadline: new Deadline(),
    ...overrides,
  };
}

/** A real number, an integer, a category and a column with gaps. */
export function people(count, seed = 3) {
  const random = new Random(seed);
  return Array.from({ length: count }, () => ({
    income: 20 + 80 * random.uniform(),
    age: 18 + random.integer(50),
    job: ["clerk", "nurse", "pilot"][random.integer(3)],
    debt: random.uniform() < 0.2 ? null : 10 * random.uniform(),
  }));
}

export const merit = ({ income, age, job, debt }) =>
  (income - 75) / 10 + (age - 40) / 20 + (job === "pilot" ? 1.5 : 0) - ((debt ?? 5) - 5) / 5;
