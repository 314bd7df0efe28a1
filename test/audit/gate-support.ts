import { runCheck } from "../../src/audit/run-checks.js";
import { Random } from "../../src/stats/random.js";
import { batchOf } from "../models/support.js";
import { contextOf } from "./support.js";

/** Incomes and tickets are uniform from 0 to 100, a third are in group "b", and the label is 1 above an income of 50. */
export function people(count) {
  const random = new Random(4);
  return Array.from({ length: count }, (_, i) => {
    const income = 100 * random.uniform();
    return { income, ticket: 100 * random.uniform(), group: i % 3 === 0 ? "b" : "a", label: Number(income > 50) };
  });
}

/** Like contextOf, but a record's `label`, `score` and `prediction` are outputs and not features. */
export async function labelledContext(baseline, candidate, { records = people(1500), ...options } = {}) {
  const isOutput = (name) => ["label", "score", "prediction"].includes(name);
  const keep = (wanted) =>
    records.map((record) => Object.fromEntries(Object.entries(record).filter(([name]) => isOutput(name) === wanted)));
  const context = await contextOf(baseline, candidate, { ...options, records: keep(false) });
  return { ...context, outputs: batchOf(keep(true)).features };
}

export const runOn = async (check, ...rest) => runCheck(check, await labelledContext(...rest));
export const groupOf = (result, name) => result.groups.find(({ group }) => group === name);
export const shareOf = (records, test) => records.filter(test).length / records.length;
