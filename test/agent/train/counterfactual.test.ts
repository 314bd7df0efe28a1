import { copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { resolveConfig } from "../../../agent/config/resolve.js";
import { formatTrainReport } from "../../../agent/output/format-train.js";
import { trainFromConfig } from "../../../agent/train/train.js";
import { closeModels, loadOnnxModels } from "../../../connectors/onnx/load-models.js";
import { CHECK_NAMES } from "../../../src/audit/policy.js";
import { silentLogger } from "../../../src/logger.js";
import { networkOf } from "../../../src/models/network.js";
import { Random } from "../../../src/stats/random.js";
import { encodeRows } from "../../../src/training/row-coding.js";
import { batchOf, fixture } from "../../models/support.js";
import { mlpFile } from "../../support/mlp-file.js";
import { logitsOf } from "../../support/plain-network.js";
import { scratchFolder } from "../../support/scratch.js";
import { expectClose, values } from "../../training/support.js";

const random = new Random(8);
/** Nothing scales the income, so one plain step of Adam on its weight would move the logit by about 50. */
const records = Array.from({ length: 400 }, () => {
  const [income, age] = [50_000 + 10_000 * random.normal(), 40 + 10 * random.normal()];
  return { income, age, label: Number(income > 50_000) };
});
const csvOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].join("\n");

function setUp(rows = records) {
  const folder = scratchFolder();
  const [model, data, out] = ["model.onnx", "rows.csv", "tuned.onnx"].map((name) => join(folder, name));
  writeFileSync(model, mlpFile([{ weights: values([4e-4, 0], 2, 1), bias: values([-20], 1) }]));
  writeFileSync(data, csvOf(rows));
  const train = ({ train: own, ...settings } = {}, onProgress) => {
    const defaults = { data, columns: { label: "label" }, train: { model, out, ...own }, ...settings };
    return trainFromConfig(resolveConfig({ defaults }), silentLogger, onProgress);
  };
  return { folder, model, out, train };
}

test("it writes a drop-in copy, audits it on held-out rows, and warns when few searches mature", async () => {
  const { folder, model, out, train } = setUp();
  const original = readFileSync(model);
  const checks = Object.fromEntries(CHECK_NAMES.filter((name) => name !== "performance").map((name) => [name, "off"]));
  const steps = [];
  const counterfactual = { steps: 1, confidence: 0.99 };
  const settings = { train: { epochs: 2, counterfactual }, audit: { checks, immutable: ["age"], device: "cpu" } };
  const report = await train(settings, (step) => steps.push(step));

  expect(report).toMatchObject({
    format: 1,
    method: "counterfactual",
    out: "tuned.onnx",
    rows: { trained: 300, heldOut: 100 },
  });
  const [accuracy] = report.figures;
  expect(accuracy).toMatchObject({ name: "accuracy", before: 1, value: expect.toSatisfy((value) => value > 0.95) });
  const audited = report.audit.checks.find(({ name }) => name === "performance").metrics;
  expect(audited).toMatchObject({ rows: 100, baselineAccuracy: 1, candidateAccuracy: accuracy.value });
  expect(steps[0]).toBe("epoch 1 of 2: 0% of searches mature");
  expect(formatTrainReport(report)).toMatch(
    /Calibration error .* -> [^]*Warning: Only 0%[^]*immutable: age[^]*Audit verdict/,
  );
  expect([readdirSync(folder), readFileSync(model)]).toEqual([["model.onnx", "rows.csv", "tuned.onnx"], original]);

  const loaded = await loadOnnxModels([out], batchOf(records, { ignore: ["label"] }));
  onTestFinished(() => closeModels(loaded));
  const { network } = await networkOf(loaded.models[0]);
  expect(network.layers[0].bias.data[0]).not.toBe(-20);
  const leads = (pairs) => records.map((_, row) => pairs[2 * row + 1] - pairs[2 * row]);
  const { scores } = await loaded.models[0].predict(loaded.table.rows);
  expectClose(leads(scores), leads(logitsOf(network, encodeRows(network.coding, loaded.table.rows)).data), 1e-5);
});

test("a model is never written where it could go live, or over its own weights", async () => {
  const { folder, train } = setUp();
  const [live, link] = [join(folder, "live"), join(folder, "link")];
  mkdirSync(join(live, "loan"), { recursive: true });
  symlinkSync(live, link);
  const places = {
    "triggers.folders": { triggers: { folders: [live] } },
    "triggers.pathTemplate": { triggers: { pathTemplate: join(live, "{model}/{version}.onnx") } },
    modelRoots: { modelRoots: [live] },
    baseline: { models: { loan: { baseline: join(live, "v1.onnx") } } },
  };
  for (const [setting, settings] of Object.entries(places)) {
    for (const out of [join(live, "v2.onnx"), join(link, "loan/v2.onnx")])
      await expect(train({ ...settings, train: { out } })).rejects.toThrow(`which ${setting} uses`);
  }
  const [model, out] = ["mlp-external.onnx", "mlp-external.weights"].map((name) => {
    copyFileSync(fixture(name), join(folder, name));
    return join(folder, name);
  });
  await expect(train({ train: { model, out } })).rejects.toThrow("overwrite an input");
});

test.each([
  ["no labels", records, { columns: { ignore: ["label"] } }, "--label"],
  ["foreign labels", records.map((record) => ({ ...record, label: "maybe" })), {}, "400 of 400 labels are not classes"],
  ["one label", records.filter(({ label }) => label), {}, "all have one label"],
  ["ten rows", records.slice(0, 10), {}, "training needs 20"],
  ["nothing to change", records, { audit: { immutable: ["age", "income"] } }, "Every feature is immutable"],
  ["a regression", records, { audit: { encoding: { output: "value" } } }, "is a regression"],
  ["no model", records, { train: { model: undefined, method: "counterfactual" } }, "Add --model"],
])("%s is refused, and nothing is written", async (_, rows, settings, message) => {
  const { folder, train } = setUp(rows);
  await expect(train(settings)).rejects.toThrow(message);
  expect(readdirSync(folder)).toEqual(["model.onnx", "rows.csv"]);
});

test("a forest is refused by the name of its operator", async () => {
  const { models, tables } = JSON.parse(readFileSync(fixture("expected.json"), "utf8"));
  const { train } = setUp(tables[models.forest.table].map((record, i) => ({ ...record, label: i % 2 })));
  await expect(train({ train: { model: fixture("forest.onnx") } })).rejects.toThrow(/TreeEnsemble.*not for trees/);
});
