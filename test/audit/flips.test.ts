import { expect, test } from "vitest";
import { irrelevantFlips, perturbationFlips, protectedFlips } from "../../src/audit/flips/flip-checks.js";
import { perturbations } from "../../src/audit/flips/variations.js";
import { Random } from "../../src/stats/random.js";
import { labelledContext, people, runOn, shareOf } from "./gate-support.js";
import { needsIncome } from "./support.js";

const fair = needsIncome(50);
const biased = (row) => needsIncome(row.group === "b" ? 54 : 46)(row);
const settings = { irrelevant: ["ticket"] };

test("exactly the rows between the groups' cut-offs flip with the protected attribute", async () => {
  const { status, metrics, examples } = await runOn(protectedFlips, fair, biased);
  expect(status).toBe("fail");
  expect(metrics.baselineFlips).toBe(0);
  expect(metrics.candidateFlips).toBeCloseTo(
    shareOf(people(1500), ({ income }) => income > 46 && income <= 54),
    12,
  );
  expect(examples).toHaveLength(3);
  for (const { features, flippedBy, accepted } of examples) {
    expect(flippedBy).toEqual({ group: features.group === "a" ? "b" : "a" });
    expect(biased({ ...features, ...flippedBy }) > 0).toBe(!accepted.candidate);
  }
});

test("a bias that the baseline has too, or that the candidate drops, passes", async () => {
  expect((await runOn(protectedFlips, biased, biased)).status).toBe("pass");
  expect((await runOn(protectedFlips, biased, fair)).status).toBe("pass");
});

test("leaning on an irrelevant feature flips as often as the closed form says", async () => {
  // The cut-off is uniform over 30 of 100 points of income, and two draws of it lie 30 / 3 apart on average.
  const leaning = (row) => needsIncome(35 + 0.3 * row.ticket)(row);
  const { status, metrics } = await runOn(irrelevantFlips, fair, leaning, { settings });
  expect(status).toBe("fail");
  expect(Math.abs(metrics.candidateFlips - 0.1)).toBeLessThan(0.015);
});

test("a jagged boundary fails under perturbations, and a smooth one flips as the closed form says", async () => {
  const jagged = (row) => fair(row) + Math.sin(3 * row.income);
  const { status, metrics } = await runOn(perturbationFlips, fair, jagged);
  expect(status).toBe("fail");
  // The mean size of normal noise, 0.05 × 28.9 × √(2/π), times the density of incomes.
  expect(Math.abs(metrics.baselineFlips - 0.0115)).toBeLessThan(0.004);
});

test("perturbations keep to the range, to whole numbers, to exact zeros and to missing cells", async () => {
  const records = people(400).map((record, i) => ({
    ...record,
    income: i % 50 === 0 ? null : record.income,
    gain: i % 4 === 0 ? 10 * i : 0,
  }));
  const context = await labelledContext(fair, fair, { records });
  const [{ vary }] = perturbations(context);
  const random = new Random(1);
  const variants = records.map((_, row) => vary(row, random));
  variants.forEach(([income, ticket, , gain], row) => {
    expect(Number.isNaN(income)).toBe(records[row].income === null);
    expect(ticket >= 0 && ticket <= 100 && Number.isInteger(gain)).toBe(true);
    if (records[row].gain === 0) expect(gain).toBe(0);
  });
  expect(variants.filter(([, , , gain], row) => gain !== records[row].gain).length).toBeGreaterThan(80);
});

test.each([
  [protectedFlips, { attributes: ["group"] }],
  [irrelevantFlips, {}],
  [perturbationFlips, { records: people(90).map(({ group, label }) => ({ group, income: label })) }],
])("$name is skipped when it has nothing to vary", async (check, options) => {
  expect((await runOn(check, fair, fair, options)).status).toBe("skipped");
});

test("an irrelevant feature that is misspelt is refused", async () => {
  await expect(labelledContext(fair, fair, { settings: { irrelevant: ["tickt"] } })).rejects.toThrow('"ticket"?');
});
