import { readdirSync, readFileSync, truncateSync } from "node:fs";
import { join, relative } from "node:path";
import { fromBinary, toBinary } from "@bufbuild/protobuf";
import fc from "fast-check";
import { ModelProtoSchema } from "onnx-buf";
import { expect, test } from "vitest";
import { listVersions } from "../../../connectors/registries/model-folder.js";
import { Incomplete } from "../../../connectors/registries/model-source.js";
import { SettledFiles } from "../../../connectors/registries/settled-files.js";
import { weightFilesOf } from "../../../connectors/registries/weight-files.js";
import { InputError } from "../../../src/errors.js";
import { fixture } from "../../models/support.js";
import { scratchFolder } from "../../support/scratch.js";
import { modelBytes, put, WEIGHTS } from "./support.js";

test("every exported fixture is whole, with the weight files that the full Protobuf parser finds", async () => {
  let withWeights = 0;
  for (const name of readdirSync(fixture(""), { recursive: true }).filter((file) => file.endsWith(".onnx"))) {
    const { graph } = fromBinary(ModelProtoSchema, readFileSync(fixture(name)));
    // Some fixtures are there to be refused.
    if (graph === undefined) continue;
    const entries = graph.initializer.flatMap(({ externalData }) =>
      externalData.filter(({ key }) => key === "location"),
    );
    expect(new Set((await weightFilesOf(fixture(name))).keys()), name).toEqual(
      new Set(entries.map(({ value }) => value)),
    );
    withWeights += Number(entries.length > 0);
  }
  expect(withWeights).toBeGreaterThan(1);
});

test("a model that is cut short anywhere up to the end of its graph is incomplete", async () => {
  const bytes = modelBytes("a", "w");
  const path = put(join(scratchFolder(), "m.onnx"), bytes);
  const bare = { ...fromBinary(ModelProtoSchema, bytes), opsetImport: [], metadataProps: [] };
  const graphEnd = toBinary(ModelProtoSchema, bare).length;
  for (let length = graphEnd + 1; length >= 0; length -= length < 60 || length >= graphEnd ? 1 : 29) {
    truncateSync(path, length);
    expect(await weightFilesOf(path).catch((error) => error), `${length} bytes`).toBeInstanceOf(Incomplete);
  }
});

test("a damaged model is read or refused, and nothing else", async () => {
  const path = join(scratchFolder(), "m.onnx");
  const whole = modelBytes("a", "w");
  const damage = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { minLength: 1 });
  const property = fc.asyncProperty(damage, async (changes) => {
    const bytes = Buffer.from(whole);
    for (const [at, value] of changes) bytes[at] = value;
    const result = await weightFilesOf(put(path, bytes)).catch((error) => error);
    return result instanceof Map || result instanceof InputError;
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test("a model is ready only once it and its weights are whole and at rest", async () => {
  const folder = scratchFolder();
  const path = join(folder, "m.onnx");
  let nowMs = 0;
  const files = new SettledFiles(
    () => 5000,
    () => nowMs,
  );
  const after = (ms) => ((nowMs += ms), files.stampOf(path));
  put(path, modelBytes("a", "w").subarray(0, 900));
  expect(await after(0)).toBeNull();
  await expect(after(5000)).rejects.toThrow("cut short");
  put(path, modelBytes("a", "w"));
  expect(await after(0)).toBeNull();
  await expect(after(5000)).rejects.toThrow("missing or cut short");
  put(join(folder, "w"), WEIGHTS.subarray(0, 100));
  expect(await after(0)).toBeNull();
  await expect(after(5000)).rejects.toThrow("missing or cut short");
  put(join(folder, "w"), WEIGHTS);
  expect([await after(0), await after(4999), await after(1)]).toEqual([null, null, expect.any(String)]);
});

test("names and layouts say which model and version a file is", async () => {
  const root = scratchFolder();
  const names = `loan-1.onnx loan_v2.ONNX loan-eu-3.onnx loan/10/model.onnx loan/9/model.onnx/model.onnx loan/8.onnx
    loan/config.pbtxt loan/11/model.onnx.tmp loan/.12.onnx loan/staging/model.onnx fraud/1/model.onnx 5.onnx best.onnx`;
  for (const name of names.split(/\s+/)) put(join(root, name), "");
  const list = async (folder, model, models) =>
    (await listVersions(folder, model, models)).map(({ version, path }) => `${version} ${relative(root, path)}`);
  const inOwnFolder = ["8 loan/8.onnx", "9 loan/9/model.onnx/model.onnx", "10 loan/10/model.onnx"];
  expect(await list({ path: root }, "loan", ["loan", "loan-eu"])).toEqual([
    "1 loan-1.onnx",
    ...inOwnFolder,
    "v2 loan_v2.ONNX",
  ]);
  expect(await list({ path: root }, "loan-eu", ["loan", "loan-eu"])).toEqual(["3 loan-eu-3.onnx"]);
  expect(await list({ path: root }, "fraud", ["fraud"])).toEqual(["1 fraud/1/model.onnx", "5 5.onnx"]);
  expect(await list({ path: join(root, "loan") }, "loan", ["loan", "fraud"])).toEqual(inOwnFolder);
  expect(await list({ path: join(root, "loan"), model: "risk" }, "risk", ["risk", "fraud"])).toEqual(inOwnFolder);
  expect(await list({ path: join(root, "loan"), model: "risk" }, "fraud", ["risk", "fraud"])).toEqual([]);
  expect(await list({ path: join(root, "fraud") }, "loan", ["loan"])).toEqual([]);
  expect(await list({ path: root }, "default", ["default"])).toContain("best best.onnx");
});
