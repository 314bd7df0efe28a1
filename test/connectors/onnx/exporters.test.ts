import { describe, expect, test } from "vitest";
import { expected, run, tables } from "./support.js";

const softmax = (logits) => logits.map((own) => 1 / logits.reduce((total, other) => total + Math.exp(other - own), 0));
const STEPWISE = ["torch-mixing", "torch-attention", "torch-legacy-attention"];

describe.each(["onnxruntime-node", "onnxruntime-web"])("%s", (runtime) => {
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
