// Expected values are scikit-learn's own predict and predict_proba, recorded by test/fixtures/models/generate.py.
import { describe, expect, test } from "vitest";
import { closeModels, loadOnnxModels } from "../../../connectors/onnx/load-models.js";
import { batchOf, fixture, fixtureJson } from "../../models/support.js";

const { tables, models } = fixtureJson("expected.json");
const SCALES = { "linear-logits": "logit", svm: "logit", "svm-kernel": "logit", ridge: "logit", regression: "value" };

describe.each(["onnxruntime-node", "onnxruntime-web"])("%s", (runtime) => {
  test.each(Object.keys(models))("%s agrees with scikit-learn", async (name) => {
    const expected = models[name];
    const records = tables[expected.table];
    const loaded = await loadOnnxModels([fixture(`${name}.onnx`)], batchOf(records), { runtime });
    const [model] = loaded.models;
    const { labels, scores } = await model.predict(loaded.table.rows);
    await closeModels(loaded);

    expect(loaded.runtime).toBe(runtime);
    expect(model.scale).toBe(SCALES[name] ?? "probability");
    if (model.scale === "value") {
      expected.labels.forEach((value, row) => expect(scores[2 * row + 1]).toBeCloseTo(value, 4));
      return;
    }
    expect([...labels].map((label) => model.classes[label])).toEqual(expected.labels.map(String));
    if (model.scale === "probability") {
      expected.probabilities.flat().forEach((value, i) => expect(scores[i]).toBeCloseTo(value, 4));
    } else {
      labels.forEach((label, row) => expect(scores[2 * row + label]).toBeGreaterThan(scores[2 * row + 1 - label]));
    }
  });
});
