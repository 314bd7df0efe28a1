import { describe, expect, test } from "vitest";
import { closeModels, loadOnnxModels } from "../../../connectors/onnx/load-models.js";
import { batchOf, fixture, fixtureJson } from "../../models/support.js";
import { expected, refusal, run, tables } from "./support.js";

/** scikit-learn's own predict and predict_proba, recorded by test/fixtures/models/generate.py. */
const scikit = fixtureJson("expected.json");
const SCALES = { "linear-logits": "logit", svm: "logit", "svm-kernel": "logit", ridge: "logit", regression: "value" };

const softmax = (logits) => logits.map((own) => 1 / logits.reduce((total, other) => total + Math.exp(other - own), 0));
const STEPWISE = ["torch-mixing", "torch-attention", "torch-legacy-attention"];

describe.each(["onnxruntime-node", "onnxruntime-web"])("%s", (runtime) => {
  test.each(Object.keys(scikit.models))("%s agrees with scikit-learn", async (name) => {
    const wanted = scikit.models[name];
    const records = scikit.tables[wanted.table];
    const loaded = await loadOnnxModels([fixture(`${name}.onnx`)], batchOf(records), { runtime });
    const [model] = loaded.models;
    const { labels, scores } = await model.predict(loaded.table.rows);
    await closeModels(loaded);

    expect(loaded.runtime).toBe(runtime);
    expect(model.scale).toBe(SCALES[name] ?? "probability");
    if (model.scale === "value") {
      wanted.labels.forEach((value, row) => expect(scores[2 * row + 1]).toBeCloseTo(value, 4));
      return;
    }
    expect([...labels].map((label) => model.classes[label])).toEqual(wanted.labels.map(String));
    if (model.scale === "probability") {
      wanted.probabilities.flat().forEach((value, i) => expect(scores[i]).toBeCloseTo(value, 4));
    } else {
      labels.forEach((label, row) => expect(scores[2 * row + label]).toBeGreaterThan(scores[2 * row + 1 - label]));
    }
  });

  test.each(Object.keys(expected))("%s agrees with the library that trained it", async (name) => {
    const { table = "numbers", encoding, scale = "probability", values, labels, probabilities } = expected[name];
    const found = await run([name], tables[table], { runtime, encodings: [encoding] });
    const [{ scores }] = found.answers;
    expect(found.notes.some((note) => note.includes("batch size built in"))).toBe(STEPWISE.includes(name));
    expect(found.models[0].scale).toBe(values ? "value" : scale);
    if (values) return values.forEach((value, row) => expect(scores[2 * row + 1]).toBeCloseTo(value, 4));

    expect(found.labels[0]).toEqual(labels.map(String));
    probabilities.forEach((wanted, row) => {
      const own = [...scores.subarray(row * wanted.length, (row + 1) * wanted.length)];
      (scale === "logit" ? softmax(own) : own).forEach((value, k) => expect(value).toBeCloseTo(wanted[k], 5));
    });
  });
});

test("a GPU named on the WebAssembly runtime is an error that says how to get the other", async () => {
  const options = { device: "cuda", runtime: "onnxruntime-web" };
  await expect(run(["torch-logits"], tables.numbers, options)).rejects.toMatchObject(
    refusal(/cuda is not available.*npm install onnxruntime-node/),
  );
});
