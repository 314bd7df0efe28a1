import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { closeModels, loadOnnxModels } from "../../../connectors/onnx/load-models.js";
import { Random } from "../../../src/stats/random.js";
import { batchOf } from "../../models/support.js";
import { mlpFile } from "../../support/mlp-file.js";
import { values } from "../../training/support.js";

const random = new Random(2);
export const records = Array.from({ length: 120 }, () => ({ a: random.normal(), b: random.normal() }));

export const layer = (weights, bias) => ({
  weights: values(weights, weights.length / bias.length, bias.length),
  bias: values(bias, bias.length),
});
/** Its logit is slope × (a + b/2) + bias. */
export const logistic = (slope, bias = 0) => [layer([slope, slope / 2], [bias])];
/** Much the same function, through eight ReLUs. */
export const mlp = (lean = 0.5, slope = 1.5) => [
  layer([1, 1, 1, 1, -1, -1, -1, -1, lean, 0.4, 0.6, 0.5, -0.5, -0.4, -0.6, -0.5], new Array(8).fill(0)),
  layer(
    [1, 1, 1, 1, -1, -1, -1, -1].map((sign) => sign * slope),
    [0],
  ),
];
export const sigmasOf = (layers, sigma) => ({
  format: 1,
  layers: layers.map(({ weights: { shape } }) => ({
    weights: new Array(shape[1]).fill(new Array(shape[0]).fill(sigma)),
    bias: new Array(shape[1]).fill(sigma),
  })),
});

/** Writes each list of layers as an ONNX file and opens them all, for the rest of the test file. */
export async function opened(networks) {
  const folder = mkdtempSync(join(tmpdir(), "plumbline-psce-"));
  const pathOf = (name) => join(folder, name);
  const names = Object.keys(networks);
  for (const name of names) writeFileSync(pathOf(`${name}.onnx`), mlpFile(networks[name]));
  const loaded = await loadOnnxModels(
    names.map((name) => pathOf(`${name}.onnx`)),
    batchOf(records),
  );
  afterAll(async () => {
    await closeModels(loaded);
    rmSync(folder, { recursive: true });
  });
  return { table: loaded.table, pathOf, models: Object.fromEntries(names.map((name, i) => [name, loaded.models[i]])) };
}
