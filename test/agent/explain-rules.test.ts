import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { explain } from "../../agent/index.js";
import { formatExplainReport } from "../../agent/output/format-explain.js";
import { readCsv } from "../models/support.js";
import { scratchFolder } from "../support/scratch.js";

const made = (name) => fileURLToPath(new URL(`../fixtures/rules/${name}`, import.meta.url));
const people = readCsv(made("rows.csv"));
const ON_NUMBERS = { columns: { ignore: ["savings", "job"] } };

const run = (model, { rule, ...settings } = {}) =>
  explain({
    model: made(`${model}.onnx`),
    data: made("rows.csv"),
    rows: "0-5",
    audit: { device: "cpu" },
    explain: { method: "rule", rule },
    ...settings,
  });

/** By the published conditions alone, as a user's own query would. */
function meets(record, { conditions }) {
  return conditions.every(({ feature, min = -Infinity, max = Infinity, values, missing }) => {
    const cell = record[feature];
    return cell === "" ? missing : values ? values.includes(cell) : min <= Number(cell) && Number(cell) <= max;
  });
}

test.each([
  ["tree-pipeline", "exact", {}],
  ["tree-pipeline", "exact", { threshold: 0.8, rule: { distribution: "uniform", conditions: "values" } }],
  ["logistic-pipeline", "bounded", { threshold: 0.8 }],
  ["gaussian-three", "bounded", ON_NUMBERS],
  ["gaussian", "bounded", { ...ON_NUMBERS, rule: { precision: 1 } }],
  ["boosting", "statistical", { ...ON_NUMBERS, threshold: 0.8 }],
  ["boosting", "bounded", { ...ON_NUMBERS, rule: { precision: 1 } }],
])("%s gives %s rules with %j, whose counts a query confirms", async (model, tier, settings) => {
  const report = await run(model, settings);
  const all = await run(model, { ...settings, rows: "0-299", explain: { method: "shap", background: 1 } });
  expect("sampledBecause" in report).toBe(tier === "statistical");
  for (const { row, prediction, rule } of report.explanations) {
    const matching = all.explanations.filter((other) => meets(people[other.row], rule));
    const agreeing = matching.filter((other) => other.prediction === prediction);
    expect(agreeing.map((other) => other.row)).toContain(row);
    expect(rule.recent).toEqual({ rows: 300, matching: matching.length, agreeing: agreeing.length });
    expect(rule).toMatchObject({ precision: { tier }, distribution: settings.rule?.distribution ?? "data" });
    expect(rule.precision.low).toBeGreaterThanOrEqual(settings.rule?.precision ?? 0.95);
    if (rule.certain) expect(agreeing).toHaveLength(matching.length);
  }
});

test("the terminal gives a rule in the data's own units", async () => {
  expect(formatExplainReport(await run("tree-pipeline", { rows: "0" }))).toContain(
    "  If income is at least 48400 and debt is at most 0.35, it predicts 1. That holds every time (proven).\n" +
      "  32 of the 300 rows meet this, and it predicts 1 for 32 of them.",
  );
});

test("one-hot columns of the file are one feature, with the rules of the declared encoding", async () => {
  const jobs = ["clerk", "driver", "none", "nurse"];
  const lines = people.map((row) => [row.income, row.late, ...jobs.map((job) => Number(row.job === job))].join());
  const data = join(scratchFolder(), "dummies.csv");
  writeFileSync(data, [["income", "late", ...jobs.map((job) => `job_${job}`)].join(), ...lines].join("\n"));
  const rulesOf = async (columns, settings) => {
    const audit = { device: "cpu", encoding: { columns: [{ feature: "income", scale: 1000 }, "late", ...columns] } };
    const { explanations } = await run("tree-encoded", { rows: "0-39", audit, ...settings });
    return explanations.map(({ rule }) => [
      rule.conditions.map(({ feature }) => feature),
      rule.precision.low,
      rule.recent,
    ]);
  };
  const declared = await rulesOf([{ feature: "job", oneHot: jobs }]);
  expect(declared.flat(2)).toContain("job");
  expect(
    await rulesOf(
      jobs.map((job) => `job_${job}`),
      { data },
    ),
  ).toEqual(declared);
});

test.each([
  [{ rule: { precision: 1 } }, /takes a proof.*ReduceProd.*at most 0\.995/],
  [{ rule: { precision: 95 } }, /precision/],
  [{ explain: { method: "rule", target: 1 } }, /Leave the target out/],
])("%j is refused with the way out", async (settings, message) => {
  await expect(run("tree-products", { ...ON_NUMBERS, ...settings })).rejects.toThrow(message);
});
