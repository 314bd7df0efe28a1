import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { closeModels, loadOnnxModels } from "../../connectors/onnx/load-models.js";
import { explain, InputError } from "../../agent/index.js";
import { formatExplainReport } from "../../agent/output/format-explain.js";
import { METHODS } from "../../src/counterfactuals/explain-settings.js";
import { batchOf, fixture, fixtureJson } from "../models/support.js";
import { plumbline } from "../support/agent.js";
import { scratchFolder } from "../support/scratch.js";

const { numbers, codes, people } = fixtureJson("expected.json").tables;
const linesOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.join());

function fileOf(lines, name = "rows.csv") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, Array.isArray(lines) ? lines.join("\n") : lines);
  return path;
}

function run(model, records, { audit, explain: own, ...settings } = {}) {
  return explain({
    model: fixture(`${model}.onnx`),
    data: settings.data ?? fileOf(linesOf(records)),
    rows: "0-11",
    audit: { device: "cpu", ...audit },
    explain: { candidates: 300, psce: { steps: 25, retries: 0, vaeEpochs: 2 }, ...own },
    ...settings,
  });
}

/** What the file says of the printed rows when it is loaded afresh: each one's class, and its last score. */
async function rescore(model, records) {
  const loaded = await loadOnnxModels([fixture(`${model}.onnx`)], batchOf(records));
  const [{ classes, predict }] = loaded.models;
  const { labels, scores } = await predict(loaded.table.rows).finally(() => closeModels(loaded));
  return records.map((_, i) => ({ label: classes[labels[i]], score: scores[(i + 1) * classes.length - 1] }));
}

describe("a counterfactual changes the row's own decision", () => {
  const byLabel = ({ label }) => label;
  const above =
    (threshold) =>
    ({ score }) =>
      String(Number(score >= threshold));

  test.each([
    ...METHODS.filter((method) => !["shap", "rule"].includes(method)).map((method) => [
      "mlp",
      { explain: { method } },
      byLabel,
    ]),
    ["boosting", { explain: { count: 3 } }, byLabel],
    ["boosting", { explain: { count: 3, method: "mcce" } }, byLabel],
    ["linear-multiclass", {}, byLabel],
    ["linear", { threshold: 0.8 }, above(0.8)],
    ["regression", { threshold: 0.3 }, above(0.3)],
  ])("%s with %j", async (model, settings, decide) => {
    const { explanations } = await run(model, numbers, { ...settings, audit: { immutable: ["d"] } });
    expect(explanations.map(({ features }) => features)).toEqual(numbers.slice(0, 12));
    const before = (await rescore(model, numbers.slice(0, 12))).map(decide);
    expect(explanations.map(({ prediction }) => String(prediction))).toEqual(before);
    expect(new Set(before).size).toBeGreaterThan(1);
    for (const { row, counterfactuals } of explanations) {
      const after = (
        await rescore(
          model,
          counterfactuals.map(({ features }) => features),
        )
      ).map(decide);
      expect(counterfactuals.map(({ prediction }) => String(prediction))).toEqual(after);
      expect(after).not.toContain(before[row]);
      for (const { features } of counterfactuals) expect(features.d).toBe(numbers[row].d);
    }
    expect(explanations.some(({ diversity }) => diversity)).toBe(settings.explain?.count === 3);
  });

  test("to the target class when there is one", async () => {
    const target = (await rescore("linear-multiclass", numbers))[0].label;
    const { explanations } = await run("linear-multiclass", numbers, { explain: { target } });
    for (const { prediction, counterfactuals, note } of explanations) {
      const there = String(prediction) === target;
      expect(counterfactuals.map((found) => String(found.prediction))).toEqual(there ? [] : [target]);
      expect(note !== undefined).toBe(there);
    }
  });
});

test("protected features stay, and with nothing free the list is empty", async () => {
  const settings = { columns: { protected: ["a", "b"] }, audit: { immutable: ["c", "d"] } };
  const report = await run("linear", numbers, settings);
  expect(report.explanations.map(({ counterfactuals }) => counterfactuals)).toEqual(Array(12).fill([]));
  expect(formatExplainReport(report)).toContain("Found counterfactuals for 0 of 12 rows.");
});

test("category codes come back as numbers, and a row that the model cannot take says so", async () => {
  const [coded] = (await run("coded", codes, { kinds: { code: "categorical" } })).explanations;
  expect(coded.features).toEqual(codes[0]);
  expect(coded.counterfactuals[0].features.code).toBeTypeOf("number");
  const records = people.with(1, { ...people[1], "hours-per-week": null });
  const { explanations } = await run("pipeline", records, { rows: 1 });
  expect(explanations).toMatchObject([
    { row: 1, prediction: null, counterfactuals: [], note: expect.stringContaining("cannot score") },
  ]);
});

describe("rows are counted as they stand in the file", () => {
  test("whatever their times, and with a broken one among them", async () => {
    const lines = linesOf(numbers.map((row, i) => ({ ...row, when: `${2060 - i}-01-01` }))).with(3, "broken,row");
    const settings = { data: fileOf(lines), rows: "39,1-3,3", columns: { time: "when" } };
    const { explanations } = await run("linear", null, settings);
    expect(explanations.map(({ row }) => row)).toEqual([1, 2, 3, 39]);
    expect(explanations.map(({ features }) => features)).toEqual([numbers[1], {}, numbers[3], numbers[39]]);
    expect(explanations[1].note).toMatch(/^Line 4/);
  });

  test("among events of several versions, late labels and lines that are no JSON", async () => {
    const events = numbers.map((features, i) => JSON.stringify({ features, score: 0.5, version: i % 3 }));
    const lines = events.with(4, "{").toSpliced(2, 0, '{"id": "x", "label": 1}', "");
    const { explanations } = await run("linear", null, { data: fileOf(lines, "events.jsonl"), rows: "3-5" });
    expect(explanations.map(({ features }) => features)).toEqual([numbers[3], {}, numbers[5]]);
  });

  test("in a file too long to be kept whole", async () => {
    const long = Array.from({ length: 101_000 }, (_, i) => ({ a: i % 2, b: i % 3, c: i % 5, d: i }));
    const { explanations } = await run("linear", long, {
      rows: "100970-100999",
      explain: { method: "shap", background: 1 },
    });
    expect(explanations.map(({ features }) => features)).toEqual(long.slice(-30));
  });
});

test("a single row takes its ranges from a reference, whatever its letter case", async () => {
  const reference = fileOf(linesOf(numbers.map(({ a, ...rest }) => ({ extra: 1, ...rest, A: a }))));
  const [alone] = (await run("linear", [numbers[5]], { rows: 0, reference })).explanations;
  const [among] = (await run("linear", numbers, { rows: 5 })).explanations;
  expect(alone.counterfactuals[0].cost).toBeCloseTo(among.counterfactuals[0].cost, 3);
});

test("SHAP values of a linear regression are its slopes times the distance from the mean", async () => {
  const zero = { a: 0, b: 0, c: 0, d: 0 };
  const names = Object.keys(zero);
  const [atZero, ...atUnits] = await rescore("regression", [zero, ...names.map((name) => ({ ...zero, [name]: 1 }))]);
  const { explanations } = await run("regression", numbers, { explain: { method: "shap" } });
  for (const { row, prediction, shap } of explanations) {
    expect(shap.output).toBe(prediction);
    names.forEach((name, j) => {
      const centre = numbers.reduce((total, record) => total + record[name], 0) / numbers.length;
      expect(shap.values[name]).toBeCloseTo((atUnits[j].score - atZero.score) * (numbers[row][name] - centre), 4);
    });
  }
});

test("costs from attributions steer the changes to the important feature, which raises the agreement", async () => {
  const attributions = { b: -1 };
  const plain = await run("linear", numbers, { explain: { attributions } });
  const steered = await run("linear", numbers, { explain: { attributions, costsFromAttributions: true } });
  expect(steered.importance.b).toBeGreaterThan(plain.importance.b);
  expect(steered.agreement).toBeGreaterThan(Math.max(0.9, plain.agreement));
  const byShap = await run("linear", numbers, { explain: { attributions: "shap", costsFromAttributions: true } });
  const ranks = byShap.explanations.map(({ counterfactuals }) => counterfactuals[0].agreement.rank);
  expect(ranks.filter((rank) => rank === 0.25).length).toBeGreaterThan(6);
});

test.each([
  ["linear", { rows: "30-40" }, /row 40, but the rows of .* run from 0 to 39/],
  ["linear", { rows: "5-2" }, /Give rows counted from 0/],
  ["linear", { explain: { method: "fei" } }, /fei is not implemented yet/],
  ["linear", { explain: { target: "7" } }, /"7" is no class/],
  ["linear", { explain: { attributions: { e: 1 } } }, /"e", which is not a feature/],
  ["linear", { explain: { costsFromAttributions: true } }, /need attributions/],
  ["linear", { audit: { immutable: ["e"] } }, /"e", which is not a feature/],
  ["regression", {}, /Set a threshold/],
])("%s with %j is refused", async (model, settings, message) => {
  const error = await run(model, numbers, settings).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test("the command prints JSON or words, and exits with 2 on bad usage", async () => {
  const data = fileOf(linesOf(numbers.map(({ a, ...rest }) => ({ "a\x1b[2J": a, ...rest }))));
  const args = ["explain", "--model", fixture("linear.onnx"), "--data", data, "--immutable", "b,c,d"];
  const { explanations } = JSON.parse((await plumbline([...args, "--rows", "0-9", "--json"])).stdout);
  const { row, prediction, counterfactuals } = explanations.find((each) => each.counterfactuals.length > 0);
  expect([prediction, counterfactuals[0].prediction].sort()).toEqual([0, 1]);

  const words = await plumbline([...args, "--rows", String(row)]);
  expect(words.stderr).not.toContain("Vulkan");
  const [, advised] = /It would predict [01] if a\uFFFD\[2J were (\S+) instead of/.exec(words.stdout);
  expect(Math.fround(Number(advised))).toBe(Math.fround(Object.values(counterfactuals[0].features)[0]));
  expect(await plumbline(args)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining("Add --rows") });
});
