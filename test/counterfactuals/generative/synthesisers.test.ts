// The laws that both networks keep. Most are tried on the stored generators of version 1, which need no training.
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { readGeneratorFile } from "../../../connectors/files/generator-file.js";
import { closenessOf } from "../../../src/counterfactuals/changes.js";
import { fromDraws } from "../../../src/counterfactuals/from-draws.js";
import { bindGenerator } from "../../../src/counterfactuals/generative/binding.js";
import { drawerOf } from "../../../src/counterfactuals/generative/drawers.js";
import { NETWORK_METHODS, POOL_DEFAULTS } from "../../../src/counterfactuals/generative/settings.js";
import { synthesiserOf } from "../../../src/counterfactuals/generative/synthesiser.js";
import { findCounterfactuals } from "../../../src/counterfactuals/generator.js";
import { cellsOf } from "../../../src/models/table.js";
import { mean } from "../../../src/stats/descriptive.js";
import { modelOf, rowsOf } from "../../models/support.js";
import { problemOf, tableFrom } from "../support.js";
import { staff, storedPath } from "./support.js";

const shareOf = (records, holds) => mean(records.map((record) => Number(holds(record))));
/** In another order than the generators' own, and with pilot as the first level. */
const records = staff(600)
  .filter(({ job }, i) => job === "pilot" || i % 4 === 0)
  .map(({ job, debt, age, income }) => ({ job, debt, age, income }));
const table = tableFrom(records);
const named = (row) => cellsOf(table.features, row);
const lead = ({ job, debt, age }) => Math.min(job === "pilot" ? 1 : -1, 6 - (debt ?? 0) + age / 100);
const origins = rowsOf(table)
  .filter((row) => named(row).job === "clerk" && named(row).age < 27)
  .slice(0, 3);

describe.each(NETWORK_METHODS)("%s", (method) => {
  let fitted, synthesiser;
  beforeAll(async () => {
    fitted = await readGeneratorFile(storedPath(`${method}.generator`));
    synthesiser = await synthesiserOf(fitted);
  });
  const draw = (...request) =>
    rowsOf({ rows: synthesiser.draw(...request) }).map((row) => cellsOf(fitted.columns, row));

  async function answers(options, immutable, logOdds = lead) {
    const settings = { ...POOL_DEFAULTS, candidates: 500, conditionedDraws: 100, restore: false, ...options };
    const generator = fromDraws(
      method,
      drawerOf(method, settings, bindGenerator(fitted, table.features, [0])),
      settings,
    );
    const problem = problemOf(table, modelOf(table, logOdds), { constraints: { immutable } });
    return (await findCounterfactuals(generator, problem, origins)).map(([best], i) => {
      const closeness = best && closenessOf(problem.space, origins[i], best.row);
      const rank = best ? 10 * closeness.sparsity + closeness.gowerSum : Infinity;
      return { rank, cells: best && named(best.row), approximate: best && generator.drawn.get(best.row).approximate };
    });
  }

  test("a file of version 1 draws what it drew when it was written", () => {
    const expected = JSON.parse(readFileSync(storedPath("drawn.json"), "utf8"))[method];
    const { values } = synthesiser.draw(4, 1);
    expected.forEach((value, i) =>
      value === null ? expect(values[i]).toBeNaN() : expect(values[i]).toBeCloseTo(value, 2),
    );
  });

  test("rows obey the columns, and follow the data in their shares, gaps and dependences", () => {
    const drawn = draw(1000, 1);
    const incomes = staff(600).map(({ income }) => income);
    const [least, most] = [Math.min(...incomes), Math.max(...incomes)];
    const obeys = ({ income, age, debt, site }) =>
      income >= least && income <= most && Number.isInteger(age) && site === 7 && /^(null|\d+(\.\d)?)$/.test(debt);
    expect(drawn.filter((cells) => !obeys(cells))).toEqual([]);
    expect(Math.abs(shareOf(drawn, ({ job }) => job === "pilot") - 0.3)).toBeLessThan(0.1);
    expect(Math.abs(shareOf(drawn, ({ debt }) => debt === null) - 0.2)).toBeLessThan(0.1);
    // Independent columns would agree in 58% of the rows.
    expect(shareOf(drawn, ({ job, income }) => (job === "pilot") === income > 60)).toBeGreaterThan(0.85);
    expect(shareOf(drawn, ({ job, label }) => (job === "pilot") === (label === "0"))).toBeGreaterThan(0.85);
  });

  test("more draws add to fewer, and another seed draws others", () => {
    const few = draw(20, 1);
    expect(draw(300, 1).slice(0, 20)).toEqual(few);
    expect(draw(20, 2)).not.toEqual(few);
  });

  test("given values are kept, and diffusion alone is steered by them", () => {
    const drawn = draw(250, 1, {
      given: new Map([
        [0, 91.5],
        [3, NaN],
      ]),
    });
    expect(drawn.every(({ income, debt }) => income === 91.5 && debt === null)).toBe(true);
    expect(shareOf(drawn, ({ job }) => job === "pilot") > 0.5).toBe(method === "diffusion");
  });

  test("with exact conditioning the answer is a drawn row of the same age, and more draws are never worse", async () => {
    const few = await answers({ conditioning: "exact", candidates: 100 }, ["age"]);
    const many = await answers({ conditioning: "exact" }, ["age"]);
    many.forEach(({ rank, cells, approximate }, i) => {
      expect(rank).toBeLessThanOrEqual(few[i].rank);
      expect([cells.job, cells.age, approximate]).toEqual(["pilot", named(origins[i]).age, false]);
    });
    expect(many).not.toEqual(few);
    expect(mean(many.map(({ cells }) => cells.income))).toBeGreaterThan(45);
  });

  test("a continuous immutable value has no exact match, and gets answers that are labelled approximate", async () => {
    const older = ({ age }) => age - 27.5;
    expect((await answers({ conditioning: "exact" }, ["income"], older)).filter(({ cells }) => cells)).toEqual([]);
    for (const conditioning of ["auto", "approximate"]) {
      const found = await answers({ conditioning }, ["income"], older);
      expect(found.map(({ cells, approximate }) => [cells.income, approximate])).toEqual(
        origins.map((row) => [named(row).income, true]),
      );
    }
  });
});

test("with arg-max, a TVAE draws its likeliest levels", async () => {
  const fitted = await readGeneratorFile(storedPath("tvae.generator"));
  const last = fitted.layers.at(-1);
  last.weights.data.fill(0);
  // After the four numbers come the job's two levels.
  last.bias.data.fill(0)[5] = Math.log(3);
  const pilots = async (argMax) =>
    shareOf(rowsOf({ rows: (await synthesiserOf(fitted, { argMax })).draw(1000, 1) }), (row) => row[2] === 1);
  expect(await pilots(true)).toBe(1);
  expect(await pilots(false)).toBeCloseTo(0.75, 1);
});

test("columns are matched by name and by value, and a generator of other rows is refused", async () => {
  const fitted = await readGeneratorFile(storedPath("tvae.generator"));
  const bind = (feature, needed = [0]) => bindGenerator(fitted, [feature], needed).links[0];
  const ages = bind({ name: "age", kind: "categorical", levels: ["25", "20"] });
  expect([ages.toFeature(20), ages.toFeature(21), ages.toColumn(0)]).toEqual([1, NaN, 25]);
  expect(() => bind({ name: "label", kind: "numeric" })).toThrow(/no column for "label". It has "income", .* Train it/);
  expect(() => bind({ name: "job", kind: "numeric" })).toThrow(/none of the values .* "job"/);
  expect(() => bind({ name: "job", kind: "categorical", levels: ["cook"] })).toThrow(/none of the values/);
  expect(bind({ name: "sex", kind: "numeric" }, [])).toBeUndefined();
});
