import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { closeModels, loadOnnxModels } from "../../connectors/onnx/load-models.js";
import { openNetwork } from "../../connectors/onnx/network/open-network.js";
import { Deadline } from "../../src/counterfactuals/deadline.js";
import { findCounterfactuals } from "../../src/counterfactuals/generator.js";
import { gradSearch } from "../../src/counterfactuals/grad-search.js";
import { slopesOf } from "../../src/counterfactuals/slopes.js";
import { spaceOf } from "../../src/counterfactuals/space.js";
import { alignClasses } from "../../src/models/align-classes.js";
import { deciderOf } from "../../src/models/decider.js";
import { encodingSchema } from "../../src/models/encoding.js";
import { networkOf } from "../../src/models/network.js";
import { Random } from "../../src/stats/random.js";
import { compile } from "../../src/training/compile.js";
import { encodeRows } from "../../src/training/row-coding.js";
import { filled, zeros } from "../../src/training/values.js";
import { expected, exported, tables } from "../connectors/onnx/support.js";
import { batchOf, fixture, fixtureJson, rowsOf } from "../models/support.js";
import { scratchFolder } from "../support/scratch.js";
import { expectClose, networkFixture, torch } from "./support.js";

const scikit = fixtureJson("expected.json");
const torchRecords = Array.from({ length: 12 }, (_, row) => ({ ...torch.rows.slice(5 * row, 5 * row + 5) }));

async function open(path, records, encoding) {
  const encodings = [encoding && encodingSchema.parse(encoding)];
  const loaded = await loadOnnxModels([path], batchOf(records), { encodings });
  onTestFinished(() => closeModels(loaded));
  const [model] = loaded.models;
  return { model, table: loaded.table, ...(await networkOf(model)) };
}

const openByName = (name) =>
  name in expected
    ? [exported(name), tables[expected[name].table ?? "numbers"], expected[name].encoding]
    : [fixture(`${name}.onnx`), scikit.tables[scikit.models[name].table]];

test.each(Object.keys(torch.models))("%s has PyTorch's input gradients and hidden activations", async (name) => {
  const { model, table, network, reason } = await open(networkFixture(`${name}.onnx`), torchRecords);
  expect(reason).toBeUndefined();
  const slopes = (await slopesOf(deciderOf(model, {})))(rowsOf(table));
  expectClose(
    slopes.flatMap((slope) => [...slope]),
    torch.models[name].gradient,
    1e-3,
  );
  const hidden = compile((coded) => network.run(coded).hidden)(encodeRows(network.coding, table.rows));
  expectClose(hidden.at(-1).data, torch.models[name].lastHidden, 1e-3);
  expect(network.endsInLayer).toBe(true);
});

const REWRITTEN = [
  ...["linear", "linear-double", "linear-multiclass", "mlp-external", "pipeline", "coded", "svm", "regression"],
  ...["torch-legacy-view", "torch-embedded", "torch-encoded"],
];

test.each(REWRITTEN)(
  "%s, written back with other weights, gives the network's logits on ONNX Runtime",
  async (name) => {
    const [path, ...rest] = openByName(name);
    const { table, network, reason } = await open(path, ...rest);
    expect(reason).toBeUndefined();
    const random = new Random(5);
    const shaken = ({ shape, data }) => filled(shape, (i) => data[i] * (0.5 + random.uniform()));
    const layers = network.layers.map(({ weights, bias }) => ({ weights: shaken(weights), bias: shaken(bias) }));
    const written = join(scratchFolder(), "written.onnx");
    writeFileSync(written, await network.toOnnx(layers));

    const { models, ...loaded } = await loadOnnxModels([written], batchOf(rest[0]), {
      encodings: [rest[1] && encodingSchema.parse(rest[1])],
    });
    const { scores } = await models[0].predict(loaded.table.rows);
    await closeModels({ models });
    const onProbabilities = models[0].scale === "probability";
    const own = compile((input) => {
      const { logits } = network.run(input.coded, { layers: input.layers });
      return onProbabilities ? logits.softmax() : logits.sub(logits.columns(0, 1));
    })({ coded: encodeRows(network.coding, table.rows), layers });
    const leads = scores.map((score, i) => score - scores[i - (i % network.classCount)]);
    expectClose(own.data, onProbabilities ? scores : leads, 1e-5);
  },
);

test("a mask multiplies a layer's input", async () => {
  const { table, network } = await open(...openByName("torch-logits"));
  const input = { coded: encodeRows(network.coding, table.rows), mask: zeros(72) };
  const logits = compile(({ coded, mask }) => network.run(coded, { masks: [undefined, mask] }).logits)(input);
  expectClose(logits.data.subarray(-2), network.layers[1].bias.data);
});

test.each([
  [fixture("forest.onnx"), scikit.tables[scikit.models.forest.table], "TreeEnsembleClassifier"],
  [fixture("svm-kernel.onnx"), scikit.tables[scikit.models["svm-kernel"].table], "SVMClassifier"],
  [networkFixture("pooled.onnx"), torchRecords, "AveragePool"],
])("an operator without a gradient is named (%#)", async (path, records, operator) => {
  const { model, reason } = await open(path, records);
  expect(reason).toBe(`${path} gives no gradients: its operator ${operator} cannot be differentiated.`);
  expect(await slopesOf(deciderOf(model, {}))).toBeUndefined();
});

test("a network that mixes the rows of a batch is refused", async () => {
  expect((await open(...openByName("torch-mixing"))).reason).toMatch(/gives the scores that ONNX Runtime gives/);
});

test("slopes follow the classes when they are put in another order", async () => {
  const { model, table } = await open(...openByName("torch-logits"));
  const named = (classes) => ({ ...model, classes });
  const [plain, swapped] = alignClasses([named(["no", "yes"]), named(["yes", "no"])]).models;
  const slopeOf = async (each) => (await slopesOf(deciderOf(each, {})))(rowsOf(table))[0];
  expectClose(
    await slopeOf(swapped),
    (await slopeOf(plain)).map((value) => -value),
  );
});

test("a graph that cannot be planned gives a reason, not an error", async () => {
  const file = { bytes: Uint8Array.of(0xff), batchedForms: [] };
  const table = { features: [], rows: { count: 0, width: 0, values: new Float64Array() } };
  const { reason } = await openNetwork({ file, table, model: { name: "m.onnx", uses: [] } });
  expect(reason).toMatch(/^m\.onnx gives no gradients: .+\.$/);
});

test("with gradients, GradSearch scores fewer rows for counterfactuals as cheap", async () => {
  const { model, table } = await open(...openByName("torch-logits"));
  const search = async (changes) => {
    let scored = 0;
    const counted = { ...model, ...changes, predict: (rows) => ((scored += rows.count), model.predict(rows)) };
    const problem = {
      decider: deciderOf(counted, {}),
      space: spaceOf(table, [model]),
      reference: table.rows,
      seed: 1,
      maxEvaluations: 1e5,
      deadline: new Deadline(Infinity),
    };
    const found = await findCounterfactuals(gradSearch(60), problem, rowsOf(table));
    return { scored, cost: found.reduce((total, [best]) => total + best.cost, 0) };
  };
  const [exact, probed] = [await search({}), await search({ network: undefined })];
  expect(exact.scored).toBeLessThan(probed.scored);
  expect(exact.cost).toBeLessThan(1.01 * probed.cost);
});
