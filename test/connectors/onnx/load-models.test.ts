import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fromBinary, toBinary } from "@bufbuild/protobuf";
import { ModelProtoSchema } from "onnx-buf";
import { describe, expect, test } from "vitest";
import { closeModels, loadOnnxModels } from "../../../connectors/onnx/load-models.js";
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

test("a GPU named on the WebAssembly runtime is an error that says how to get the other", async () => {
  const options = { device: "cuda", runtime: "onnxruntime-web" };
  await expect(predict(fixture("mlp.onnx"), tables.numbers, options)).rejects.toMatchObject(
    refusal(/cuda is not available.*npm install onnxruntime-node/),
  );
});
