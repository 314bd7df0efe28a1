import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fromBinary, toBinary } from "@bufbuild/protobuf";
import { ModelProtoSchema } from "onnx-buf";
import { describe, expect, test } from "vitest";
import { feederOf } from "../../../connectors/onnx/feeds.js";
import { closeModels, loadOnnxModels } from "../../../connectors/onnx/load-models.js";
import { loadRuntime } from "../../../connectors/onnx/runtime.js";
import { instabilityOf } from "../../../src/explanations/fragility/instability.js";
import { shapValuesOfVariants } from "../../../src/explanations/shap.js";
import { deciderOf } from "../../../src/models/decider.js";
import { columnOf, rowsBetween } from "../../../src/models/rows.js";
import { mean } from "../../../src/stats/descriptive.js";
import { batchOf, fixture, fixtureJson } from "../../models/support.js";
import { scratchFolder } from "../../support/scratch.js";
import { refusal } from "./support.js";

const { tables, models } = fixtureJson("expected.json");

async function predict(path, records = tables.numbers, options = {}) {
  const loaded = await loadOnnxModels([path], batchOf(records), options);
  const [model] = loaded.models;
  return { model, ...(await model.predict(loaded.table.rows).finally(() => closeModels(loaded))) };
}

function written(bytes) {
  const path = join(scratchFolder(), "model.onnx");
  writeFileSync(path, bytes);
  return path;
}

/** A real export with one thing changed, for shapes that other exporters give. */
function edited(name, change) {
  const model = fromBinary(ModelProtoSchema, readFileSync(fixture(name)));
  change(model.graph);
  return written(toBinary(ModelProtoSchema, model));
}

test("named inputs bind by name, whatever the order and whatever else there is", async () => {
  const records = tables.people.map((row) => ({ extra: "x", ...Object.fromEntries(Object.entries(row).reverse()) }));
  const { model, labels } = await predict(fixture("pipeline.onnx"), records);
  expect([...labels].map((label) => model.classes[label])).toEqual(models.pipeline.labels);
  expect(model.uses[0]).toBe("unused");
});

test("named inputs bind in any letter case", async () => {
  const shouted = (row) => Object.entries(row).map(([name, value]) => [name.toUpperCase(), value]);
  const records = tables.people.map((row) => Object.fromEntries(shouted(row).reverse()));
  const { model, labels } = await predict(fixture("pipeline.onnx"), records);
  expect([...labels].map((label) => model.classes[label])).toEqual(models.pipeline.labels);
});

test.each([
  ["pipeline", ["job", "2nd home", "zone", "band"]],
  ["coded", ["code"]],
])("in %s, numbers that the model looks up are categories", async (name, categories) => {
  const loaded = await loadOnnxModels([fixture(`${name}.onnx`)], batchOf(tables[models[name].table]));
  await closeModels(loaded);
  expect(loaded.table.features.filter(({ kind }) => kind === "categorical").map(({ name }) => name)).toEqual(
    categories,
  );
});

test("a row that the model cannot take is unscored, and does not spoil its batch", async () => {
  const faults = [{ job: "astronaut" }, { band: 30 }, { "hours-per-week": null }];
  const records = tables.people.map((row, i) => ({ ...row, ...faults[i] }));
  const { model, labels } = await predict(fixture("pipeline-strict.onnx"), records);
  expect([...labels.subarray(0, 3)]).toEqual([-1, -1, -1]);
  expect([...labels.subarray(3)].map((label) => model.classes[label])).toEqual(
    models["pipeline-strict"].labels.slice(3),
  );
});

test("whole numbers of any sign and size reach an int64 input unchanged", async () => {
  const values = Float64Array.of(0, -1, 7, 2 ** 31, -(2 ** 31) - 1, 2 ** 53 - 1, -(2 ** 53) + 1);
  const input = { type: "int64", isVector: true, vocabulary: { words: [], closed: false } };
  const binding = { input, columns: [{ feature: 0, encoding: { feature: "n" } }] };
  const feed = feederOf(await loadRuntime(), binding, [{ name: "n", kind: "numeric" }], "model.onnx");
  const { data } = feed({ count: values.length, width: 1, values }, new Uint8Array(values.length));
  expect([...data]).toEqual(Array.from(values, BigInt));
});

test("a linear classifier's SHAP values are its slopes times the distance from the mean, and none spills", async () => {
  const loaded = await loadOnnxModels([fixture("linear-logits.onnx")], batchOf(tables.numbers));
  // The slopes are read from the file, which has four for each class, and not from its scores.
  const { graph } = fromBinary(ModelProtoSchema, readFileSync(fixture("linear-logits.onnx")));
  const { floats } = graph.node.flatMap(({ attribute }) => attribute).find(({ name }) => name === "coefficients");
  const slopes = floats.slice(4).map((own, j) => own - floats[j]);
  expect(slopes).toHaveLength(4);
  const { rows: background } = loaded.table;
  const family = [new Float64Array(4).fill(0.1), Float64Array.of(0.1, -0.4, 0.1, 0.1)];
  const options = { background: rowsBetween(background, 0, 16), exactUpTo: 0, orders: 1 };
  const [explained] = await shapValuesOfVariants(deciderOf(loaded.models[0], {}), [family], options);
  await closeModels(loaded);
  family.forEach((row, i) =>
    slopes.forEach((slope, j) => {
      const wanted = slope * (row[j] - mean(columnOf(options.background, j)));
      expect(Math.abs(explained[i].values[j] - wanted)).toBeLessThan(1e-4);
    }),
  );
  const { rowShift, spillOver } = instabilityOf(family, explained);
  expect(Math.abs(rowShift - Math.abs(0.5 * slopes[1]))).toBeLessThan(1e-4);
  expect(spillOver).toBeLessThan(1e-4);
});

test("a graph with its batch of 1 built into a Reshape gives the same labels", async () => {
  const path = edited("mlp-batch-of-one.onnx", (graph) => {
    graph.initializer.find(({ int64Data }) => int64Data[0] === -1n).int64Data = [1n];
  });
  expect([...(await predict(path)).labels]).toEqual(models.mlp.labels);
});

test("a single probability with no label decides at one half", async () => {
  const path = edited("mlp.onnx", (graph) => {
    graph.output = [{ ...graph.input[0], name: graph.node.find(({ opType }) => opType === "Sigmoid").output[0] }];
  });
  const { model, labels } = await predict(path);
  expect(model.scale).toBe("probability");
  expect([...labels]).toEqual(models.mlp.labels);
});

test("a model that gives labels alone says so", async () => {
  const { model, labels } = await predict(edited("tree.onnx", (graph) => graph.output.pop()));
  expect([...model.gives]).toEqual(["labels"]);
  expect([...labels].map((label) => model.classes[label])).toEqual(models.tree.labels);
});

describe("a file that cannot be used says why", () => {
  test.each([
    ["absent", () => join(scratchFolder(), "none.onnx"), /no such file/],
    ["a folder", () => scratchFolder(), /not a file/],
    ["empty", () => written(""), /not an ONNX model/],
    ["text", () => written("a,b\n1,2\n"), /not an ONNX model/],
    ["cut short", () => written(readFileSync(fixture("forest.onnx")).subarray(0, 900)), /cut short/],
    ["no classifier", () => fixture("scaler.onnx"), /ending in a classifier/],
    ["an unknown operator", () => edited("mlp.onnx", (graph) => (graph.node[3].opType = "Wobble")), /Wobble/],
    ["without its weights", () => written(readFileSync(fixture("mlp-external.onnx"))), /mlp-external.weights.*missing/],
    ["for other columns", () => fixture("pipeline.onnx"), /needs the feature "hours_per_week"/],
    ["for more columns", () => fixture("cancer-tree.onnx"), /takes 30 features in column order, but the rows have 4/],
  ])("%s", async (_, path, message) => {
    await expect(predict(path())).rejects.toMatchObject(refusal(message));
  });

  test("random scores, as with dropout left on", async () => {
    const path = edited(
      "mlp.onnx",
      (graph) => (graph.node.find(({ opType }) => opType === "Relu").opType = "RandomUniformLike"),
    );
    await expect(predict(path)).rejects.toMatchObject(refusal(/other scores each time.*model.eval/));
  });

  test("text where it takes numbers", async () => {
    const records = tables.numbers.map((row) => ({ ...row, b: "tall" }));
    await expect(predict(fixture("linear.onnx"), records)).rejects.toMatchObject(refusal(/"b" as a number/));
  });

  test("weights outside its folder", async () => {
    const folder = scratchFolder();
    mkdirSync(join(folder, "inner"));
    copyFileSync(fixture("mlp-external.onnx"), join(folder, "inner/model.onnx"));
    copyFileSync(fixture("mlp-external.weights"), join(folder, "elsewhere"));
    symlinkSync(join(folder, "elsewhere"), join(folder, "inner/mlp-external.weights"));
    await expect(predict(join(folder, "inner/model.onnx"))).rejects.toMatchObject(
      refusal(/outside the model's folder/),
    );
  });
});
