import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Deadline, OutOfTime } from "../../src/counterfactuals/deadline.js";
import { InputError } from "../../src/errors.js";
import { shapValues, shapValuesOfVariants } from "../../src/explanations/shap.js";
import { mean, sum } from "../../src/stats/descriptive.js";
import { asRows, deciderFor, normalRows, oracle, stacked } from "./support.js";

const leafOf = (node, row) => (Array.isArray(node) ? leafOf(node[row[node[0]] <= node[1] ? 2 : 3], row) : node);

function marginOf({ network, trees }) {
  if (trees) return (row) => sum(trees.map((tree) => leafOf(tree, row)));
  const { hidden, bias, output } = network;
  const unit = (row, k) =>
    Math.max(
      0,
      row.reduce((total, value, j) => total + value * hidden[j][k], bias[k]),
    );
  return (row) => output.reduce((total, weight, k) => total + weight * unit(row, k), 0);
}

const largestGap = (a, b) => Math.max(...Array.from(a, (value, j) => Math.abs(value - b[j])));
const tangled = ([a, b, c, d]) => a * b * c + Math.max(a, d) - Math.abs(c);

describe.each(Object.entries(oracle().shap))("against the shap package: %s", (_, known) => {
  const decider = deciderFor(known.rows[0].length, marginOf(known));
  const explain = (options) =>
    shapValues(decider, asRows(known.rows), { background: stacked(known.background), ...options });

  test("exact values agree", async () => {
    for (const [row, { values, expected, exact }] of (await explain({ exactUpTo: 11 })).entries()) {
      expect(exact).toBe(true);
      expect(largestGap(values, known.values[row])).toBeLessThan(1e-6);
      expect(expected).toBeCloseTo(known.expected, 6);
    }
  });

  test("sampled orders come close", async () => {
    for (const [row, { values, exact }] of (await explain({ exactUpTo: 0, orders: 3 })).entries()) {
      expect(exact).toBe(false);
      expect(largestGap(values, known.values[row])).toBeLessThan(0.1 * Math.hypot(...known.values[row]));
    }
  });
});

test("a linear model's values are w·(x − mean), whatever the orders and however many batches it takes", async () => {
  const weights = normalRows(1, 40, 5)[0];
  const [rows, background] = [normalRows(8, 40, 6), normalRows(30, 40, 7)];
  const decider = deciderFor(40, (row) => row.reduce((total, value, j) => total + value * weights[j], -1));
  const explained = await shapValues(decider, asRows(rows), { background: stacked(background), orders: 2 });
  rows.forEach((row, i) => {
    const wanted = weights.map((weight, j) => weight * (row[j] - mean(background.map((other) => other[j]))));
    expect(largestGap(explained[i].values, wanted)).toBeLessThan(1e-9);
  });
});

test("values sum to the margin less the background's, and a feature that is not read gets 0", async () => {
  const row = fc.array(fc.integer({ min: -2, max: 2 }), { minLength: 5, maxLength: 5 });
  const rows = fc.array(row, { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(rows, rows, fc.nat(5), fc.nat(), async (family, background, exactUpTo, seed) => {
    const options = { background: stacked(background), exactUpTo, seed, orders: 1 };
    const [explained] = await shapValuesOfVariants(deciderFor(5, tangled), [asRows(family)], options);
    explained.forEach(({ values }, i) => {
      expect(sum(values)).toBeCloseTo(tangled(family[i]) - mean(background.map(tangled)), 9);
      expect(values[4]).toBeCloseTo(0, 12);
    });
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test("an edit gets the values it would get alone, for fewer model rows, and the seed fixes them", async () => {
  const [row] = normalRows(1, 6);
  const family = asRows([row, row.with(1, 3), row.with(2, -2).with(3, 2)]);
  const options = { background: stacked(normalRows(10, 6, 2)), exactUpTo: 0, orders: 1 };
  const [alone, together] = [deciderFor(6, tangled), deciderFor(6, tangled)];
  const apart = await shapValues(alone, family, options);
  const [shared] = await shapValuesOfVariants(together, [family], options);
  expect(shared).toEqual(apart);
  expect(together.model.evaluations).toBeLessThan(0.8 * alone.model.evaluations);
  expect(await shapValues(alone, family.slice(2), options)).toEqual(apart.slice(2));
  expect(await shapValues(alone, family, { ...options, seed: 2 })).not.toEqual(apart);
});

test("rows that the model cannot score are left out of the background, and get no values", async () => {
  const decider = deciderFor(2, ([a, b]) => a + 2 * b);
  const rows = asRows([
    [1, 1],
    [NaN, 1],
  ]);
  const [good, bad] = await shapValues(decider, rows, {
    background: stacked([
      [0, 0],
      [NaN, 5],
    ]),
  });
  expect([[...good.values], [...bad.values]]).toEqual([
    [1, 2],
    [NaN, NaN],
  ]);
  await expect(shapValues(decider, rows, { background: stacked([[NaN, 5]]) })).rejects.toThrow(InputError);
});

test("a missing cell that the model reads earns its part", async () => {
  const decider = deciderFor(2, ([a, b]) => (Number.isNaN(a) ? 7 : a) + b);
  const [{ values }] = await shapValues(decider, asRows([[NaN, 1]]), {
    background: stacked([
      [1, 0],
      [NaN, 0],
    ]),
  });
  expect([...values]).toEqual([3, 1]);
});

test("it stops at the deadline, and refuses options that it cannot honour", async () => {
  const explain = (options) =>
    shapValues(deciderFor(4, tangled), asRows(normalRows(1, 4)), {
      background: stacked(normalRows(2, 4, 2)),
      ...options,
    });
  await expect(explain({ deadline: new Deadline(0) })).rejects.toThrow(OutOfTime);
  await expect(explain({ orders: 0 })).rejects.toThrow("orders");
  await expect(explain({ exactUpTo: 40 })).rejects.toThrow("exactUpTo");
});
