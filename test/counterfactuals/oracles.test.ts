// The search against optima that are known exactly. None of them is computed with the code under test.
import { describe, expect, test } from "vitest";
import { closeModels, loadOnnxModels } from "../../connectors/onnx/load-models.js";
import { auditSettingsSchema } from "../../src/audit/settings.js";
import { descend } from "../../src/counterfactuals/descend.js";
import { findCounterfactuals } from "../../src/counterfactuals/generator.js";
import { gradSearch } from "../../src/counterfactuals/grad-search.js";
import { nearest } from "../../src/counterfactuals/nearest.js";
import { polish } from "../../src/counterfactuals/polish.js";
import { probeSlope } from "../../src/counterfactuals/probe.js";
import { runSearches } from "../../src/counterfactuals/scheduler.js";
import { rowAt } from "../../src/models/rows.js";
import { Random } from "../../src/stats/random.js";
import { batchOf, fixture, fixtureJson, rowsOf } from "../models/support.js";
import { problemOf, quantile, tableFrom } from "./support.js";

const atDefaults = gradSearch(auditSettingsSchema.parse({}).steps);
const price = (move) => move ** 2 + 0.9 * Math.abs(move);
const total = (values) => values.reduce((a, b) => a + b, 0);

/** The gradient loop and polishing alone, at up to 300 steps of 50 probes, with none of the stages that back them up. */
const descentOnly = (widen, steps = 300) => ({
  name: "descent",
  needs: [],
  propose: (problem, origins) =>
    runSearches(problem, origins, function* (search) {
      yield* descend(search, search.origin, { steps, probes: 50, widen });
      if (search.best) yield* polish(search, search.best.row);
    }),
});

async function costRatios(generator, problem, origins, optimum) {
  const found = await findCounterfactuals(generator, problem, origins);
  const ratios = found.flatMap(([best], index) => (best ? [best.cost / optimum(origins[index])] : []));
  const figures = {
    validity: ratios.length / origins.length,
    least: Math.min(...ratios),
    median: quantile(ratios, 0.5),
    p90: quantile(ratios, 0.9),
  };
  if (process.env.SHOW_FIGURES) console.log(expect.getState().currentTestName, generator.name, figures);
  return figures;
}

async function refusedRows(problem, table) {
  const { accepted } = await problem.decider.decide(table.rows);
  return rowsOf(table).filter((_, row) => !accepted[row]);
}

describe("a linear score on ten features", () => {
  const random = new Random(11);
  const draw = (value) => Array.from({ length: 10 }, value);
  const [slopes, weights] = [draw(() => random.normal()), draw(() => 0.5 + 1.5 * random.uniform())];
  const records = [draw(() => 0), draw(() => 1), ...Array.from({ length: 100 }, () => draw(() => random.uniform()))];
  const table = tableFrom(records.map((values) => ({ ...values })));
  const score = (row) => row.reduce((sum, value, i) => sum + slopes[i] * (value - 0.5), 0);
  const model = {
    name: "linear",
    classes: ["0", "1"],
    scale: "logit",
    uses: draw(() => "any"),
    async predict(rows) {
      const [labels, scores] = [new Int32Array(rows.count), new Float64Array(2 * rows.count)];
      for (let row = 0; row < rows.count; row++)
        labels[row] = Number((scores[2 * row + 1] = score(rowAt(rows, row))) > 0);
      return { labels, scores };
    },
  };
  const problem = problemOf(table, model, { constraints: { costs: { ...weights } } });
  const origins = rowsOf(table)
    .filter((row) => score(row) < 0)
    .slice(0, 30);

  /** By the KKT conditions: a soft threshold clipped to the box, with its multiplier bisected onto the boundary. */
  function optimum(origin) {
    const at = (nu) =>
      origin.map((value, i) => {
        const size = Math.max(0, nu * Math.abs(slopes[i]) - 0.9 * weights[i]) / (2 * weights[i] ** 2);
        return Math.min(1, Math.max(0, value + Math.sign(slopes[i]) * size));
      });
    let [low, high] = [0, 1e4];
    while (high - low > 1e-10) {
      if (score(at((low + high) / 2)) >= 0) high = (low + high) / 2;
      else low = (low + high) / 2;
    }
    return total(at(high).map((value, i) => price(weights[i] * (value - origin[i]))));
  }

  test.each([atDefaults, descentOnly(true, 150)])(
    "$name comes close to the optimum and never beats it",
    async (generator) => {
      const { validity, least, median, p90 } = await costRatios(generator, problem, origins, optimum);
      expect(validity).toBe(1);
      expect(least).toBeGreaterThanOrEqual(1 - 1e-4);
      expect(median).toBeLessThanOrEqual(1.05);
      expect(p90).toBeLessThanOrEqual(1.2);
    },
  );

  test("the nearest accepted row costs at least twice as much", async () => {
    expect((await costRatios(nearest, problem, origins, optimum)).median).toBeGreaterThan(2);
  });

  test("10,000 probes point along the true gradient", async () => {
    let estimate;
    await runSearches(problem, [origins[3]], function* (search) {
      const centre = yield* search.tryRow(search.origin);
      estimate = (yield* probeSlope(search, centre, { probes: 10_000, widen: true })).values;
    });
    const cosine =
      -total(estimate.map((value, i) => value * slopes[i])) / Math.hypot(...estimate) / Math.hypot(...slopes);
    expect(cosine).toBeGreaterThan(0.99);
  });

  test("raising a feature's cost never enlarges its change", async () => {
    const favourite = [...slopes.keys()].sort(
      (a, b) => Math.abs(slopes[b] / weights[b]) - Math.abs(slopes[a] / weights[a]),
    )[0];
    const dearer = problemOf(table, model, { constraints: { costs: { ...weights, [favourite]: 5 } } });
    const moves = async (of) =>
      (await findCounterfactuals(atDefaults, of, origins)).map(([{ row }], i) =>
        Math.abs(row[favourite] - origins[i][favourite]),
      );
    const [before, after] = [await moves(problem), await moves(dearer)];
    after.forEach((move, i) => expect(move).toBeLessThanOrEqual(before[i] + 1e-6));
    expect(total(after)).toBeLessThan(total(before) / 2);
  });
});

describe("a 15-leaf tree on the breast cancer data", () => {
  // The leaves are read from scikit-learn's tree by test/fixtures/models/generate.py.
  const { leaves, rows } = fixtureJson("cancer-tree.json");
  const spreads = rows[0].map(
    (_, j) => Math.max(...rows.map((row) => row[j])) - Math.min(...rows.map((row) => row[j])),
  );

  /** The cheapest projection onto a leaf of the other class. */
  function optimum(origin) {
    const costs = leaves
      .filter(({ label }) => label === 1)
      .map(({ path }) => {
        const row = origin.slice();
        for (const { feature, threshold, above } of path)
          row[feature] = (above ? Math.max : Math.min)(row[feature], threshold);
        return total(row.map((value, j) => price((value - origin[j]) / spreads[j])));
      });
    return Math.min(...costs);
  }

  async function figuresOf(generator, count) {
    const loaded = await loadOnnxModels([fixture("cancer-tree.onnx")], batchOf(rows.map((row) => ({ ...row }))));
    const problem = problemOf(loaded.table, loaded.models[0]);
    const origins = (await refusedRows(problem, loaded.table)).slice(0, count);
    return costRatios(generator, problem, origins, optimum).finally(() => closeModels(loaded));
  }

  test("the search comes close to the cheapest leaf and never beats it", async () => {
    const { validity, least, median, p90 } = await figuresOf(atDefaults, 40);
    expect(validity).toBeGreaterThanOrEqual(0.98);
    expect(least).toBeGreaterThanOrEqual(1 - 1e-4);
    expect(median).toBeLessThanOrEqual(1.1);
    expect(p90).toBeLessThanOrEqual(3);
  });

  test("widening the probes is what makes the gradient loop work on a tree", async () => {
    expect((await figuresOf(descentOnly(true, 60), 10)).validity).toBeGreaterThanOrEqual(0.98);
    expect((await figuresOf(descentOnly(false), 10)).validity).toBeLessThanOrEqual(0.3);
  });
});

test.each(["forest", "boosting"])("on a %s with two free features, it matches a brute-force grid", async (name) => {
  const records = fixtureJson("expected.json").tables.numbers;
  const loaded = await loadOnnxModels([fixture(`${name}.onnx`)], batchOf(records));
  const problem = problemOf(loaded.table, loaded.models[0], { constraints: { immutable: ["c", "d"] } });
  const origins = await refusedRows(problem, loaded.table);
  const [a, b] = ["a", "b"].map((key) => {
    const values = records.map((record) => record[key]);
    const [min, spread] = [Math.min(...values), Math.max(...values) - Math.min(...values)];
    return { spread, grid: Array.from({ length: 201 }, (_, i) => min + (spread * i) / 200) };
  });
  const found = await findCounterfactuals(atDefaults, problem, origins);
  const ratios = [];
  for (const [index, origin] of origins.entries()) {
    const [xs, ys] = [
      [origin[0], ...a.grid],
      [origin[1], ...b.grid],
    ];
    const count = xs.length * ys.length;
    const values = new Float64Array(4 * count);
    for (let i = 0; i < count; i++) {
      values[4 * i] = xs[i % xs.length];
      values[4 * i + 1] = ys[Math.floor(i / xs.length)];
      values[4 * i + 2] = origin[2];
      values[4 * i + 3] = origin[3];
    }
    const { accepted } = await problem.decider.decide({ count, width: 4, values });
    let cheapest = Infinity;
    for (let i = 0; i < count; i++) {
      if (!accepted[i]) continue;
      const cost = price((values[4 * i] - origin[0]) / a.spread) + price((values[4 * i + 1] - origin[1]) / b.spread);
      cheapest = Math.min(cheapest, cost);
    }
    // The grid's optimum lies at most one cell of each feature beyond the true one.
    expect(found[index][0].cost).toBeGreaterThan(cheapest - (2 * 2.9) / 200);
    ratios.push(found[index][0].cost / cheapest);
  }
  await closeModels(loaded);
  expect(ratios.length).toBeGreaterThan(10);
  expect(quantile(ratios, 0.9)).toBeLessThanOrEqual(1.1);
});
