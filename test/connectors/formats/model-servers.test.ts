import { describe, expect, test } from "vitest";
import { recognise } from "../../../connectors/formats/recognise.js";
import { batchOf } from "../../support/events.js";
import { call, FIXTURES, intake, logged, TIME_MS, unpacked } from "./support.js";

const UNNAMED = [
  { x0: 41, x1: 5200.5 },
  { x0: 29, x1: 0.1 },
  { x0: 0, x1: -3.25 },
];
const NAMED = [
  { age: 41, job: "clerk" },
  { age: 29, job: "infirmière" },
  { age: 0, job: "smith" },
];
const SCORES = [{ score: 0.8 }, { score: 0.1 }, { score: 1 }];
const CLASSES = [{ prediction: 1 }, { prediction: 0 }, { prediction: 1 }];

const rowsOf = (features, ...outputs) =>
  features.map((features, row) => Object.assign({ features }, ...outputs.map((output) => output[row])));
const cellsOf = ({ rows }) => rows.map(({ features, score, prediction }) => ({ features, score, prediction }));

describe.each(["kafkaBinary", "kafkaStructured", "httpStructured"])("KServe, %s", (mode) => {
  test.each([
    ["v1 lists", rowsOf(UNNAMED, CLASSES)],
    ["v1 whole float", [{ features: UNNAMED[2], score: 1 }]],
    ["v1 records", rowsOf(NAMED, SCORES)],
    ["v1 columns", rowsOf(NAMED, SCORES, CLASSES)],
    ["v2", rowsOf(UNNAMED, SCORES)],
    ["v2 named", rowsOf(NAMED, SCORES, CLASSES)],
    ["v2 binary", rowsOf(UNNAMED, SCORES)],
  ])("%s", async (name, expected) => {
    const halves = FIXTURES.kserve[name][mode].map(unpacked);
    expect(halves.map(recognise)).toEqual(["kserve", "kserve"]);
    const result = await intake().send(halves);
    expect(result.rejections).toEqual([]);
    expect(cellsOf(result)).toEqual(expected);
    const id = name.replaceAll(" ", "-") + (expected.length > 1 ? "#0" : "");
    expect(result.rows[0]).toMatchObject({ id, model: "loan", version: /v2/.test(name) ? "3" : "", timeMs: TIME_MS });
  });
});

test("every datatype of the binary extension is read to its extremes", async () => {
  const { rows } = await intake().send(FIXTURES.kserve.triton.kafkaBinary.map(unpacked));
  const columns = Object.keys(rows[0].features).map((name) => [name, rows.map(({ features }) => features[name])]);
  expect(Object.fromEntries(columns)).toEqual({
    BOOL: ["true", "false", "true"],
    BYTES: ["clerk", "infirmière", "smith"],
    FP16: [-1.5, 2 ** -24, Infinity],
    FP32: [0.1, null, Math.fround(3e10)],
    FP64: [0.1, -Infinity, 1e-300],
    UINT8: [0, 1, 255],
    UINT16: [0, 1, 65535],
    UINT32: [0, 1, 4294967295],
    UINT64: [0, 1, "18446744073709551615"],
    INT8: [-128, 1, 127],
    INT16: [-32768, 1, 32767],
    INT32: [-2147483648, 1, 2147483647],
    INT64: ["-9223372036854775808", 1, "9223372036854775807"],
  });
});

test.each([
  ["contents", CLASSES],
  ["raw", SCORES],
  ["chained", SCORES],
  ["json", SCORES],
])("Seldon, %s, by header or by key, bare or framed", async (name, outputs) => {
  const framed = (half) => ({ ...half, value: Buffer.concat([Buffer.from([0, 0, 0, 0, 7, 2, 16]), half.value]) });
  const keyed = (half) => ({ ...half, headers: undefined });
  for (const change of [(half) => half, keyed, ...(name === "json" ? [] : [framed])]) {
    const [request, response] = FIXTURES.seldon[name].map(unpacked).map(change);
    const { send } = intake();
    expect(recognise({ ...request, topic: "seldon.bank.model.loan.inputs" })).toBe("seldon");
    await send([response], "seldon.bank.model.loan.outputs");
    expect((await send([request], "seldon.bank.model.other.inputs")).rows).toEqual([]);
    const result = await send([request], "seldon.bank.model.loan.inputs");
    expect(cellsOf(result)).toEqual(rowsOf(UNNAMED, outputs));
    expect(result.rows[1]).toMatchObject({
      id: `${change === keyed ? "0.loans." : ""}${name}#1`,
      model: "loan",
      version: "",
    });
  }
});

test("on a topic named like Seldon's, a failure is rejected and a plain event is read", async () => {
  const failure = { value: Buffer.from("rpc error"), headers: { "seldon-pipeline-errors": Buffer.from("") } };
  const result = await intake().send([failure, '{"features": {"a": 1}, "score": 0.5}'], "a.model.loan.outputs");
  expect(result).toMatchObject({ rows: [{ score: 0.5 }], rejections: [{ reason: "invalid", payload: "rpc error" }] });
});

test.each(["csv", "one line", "json lines"])("SageMaker, %s", async (name) => {
  const result = await intake().send([FIXTURES.sagemaker[name]]);
  expect(cellsOf(result)).toEqual(rowsOf(UNNAMED, SCORES));
  expect(result.rows[2]).toMatchObject({ id: "e-19#2", model: "default", timeMs: TIME_MS - 123 });
});

test("SageMaker's ground truth names the caller's own id", async () => {
  const result = await intake({ input: { model: "loan" } }).send([FIXTURES.sagemaker.quoted, FIXTURES.sagemaker.truth]);
  expect(result).toMatchObject({
    rows: [{ id: "mine", model: "loan", features: { x0: 41, x1: 'a "b", c', x2: null }, prediction: 1, score: 0.8 }],
    labels: [{ id: "mine", model: "loan", label: 1 }],
  });
});

test("unnamed columns take the model's names, then the common ones, then the reference's if they are as many", async () => {
  const namesWith = async (input, features = undefined) => {
    const reference = features && { rows: batchOf([{ features, score: 0 }]) };
    const { rows, rejections } = await intake({ input }, { reference }).send(
      FIXTURES.kserve.v2.kafkaBinary.map(unpacked),
    );
    return rejections[0]?.detail ?? Object.keys(rows[0].features).join();
  };
  expect(await namesWith({ features: ["a", "b"], models: { loan: { features: ["c", "d"] } } })).toBe("c,d");
  expect(await namesWith({ features: ["a", "b"] }, { age: 1, income: 1 })).toBe("a,b");
  expect(await namesWith({}, { age: 1, income: 1 })).toBe("age,income");
  expect(await namesWith({}, { age: 1 })).toBe("x0,x1");
  expect(await namesWith({ features: ["a"] })).toMatch(/2 unnamed columns, but input.features names 1/);
});

test("a transformer's log of a call is kept apart from its predictor's, and labels may go by the body's id", async () => {
  const halves = FIXTURES.kserve.v2.kafkaBinary.map(unpacked);
  const transformer = halves.map((half) => ({ ...half, headers: { ...half.headers, ce_component: "transformer" } }));
  const { rows } = await intake({ input: { idFrom: "body" } }).send([transformer[0], ...halves, transformer[1]]);
  expect([rows[0], rows[3]]).toMatchObject([{ model: "loan", id: "body-id#0" }, { model: "loan-transformer" }]);
});

const ONE_ROW = { instances: [[1, 2]] };
const tensor = (shape, data, datatype = "FP32", name = "t") => ({ name, shape, datatype, data });

test.each([
  [{ predictions: ["yes"] }, undefined, { prediction: "yes" }],
  [{ predictions: [312.5] }, undefined, { score: 312.5 }],
  [{ predictions: [312.5] }, "prediction", { prediction: 312.5 }],
  [{ predictions: [1] }, "score", { score: 1 }],
  [{ predictions: [0.25, 0.75] }, undefined, { score: 0.75 }],
  [{ predictions: [[0.2, 0.3, 0.5]] }, undefined, { "score:0": 0.2, "score:1": 0.3, "score:2": 0.5 }],
  [{ predictions: [{ no: 0.25, yes: 0.75 }] }, undefined, { score: 0.75 }],
  [{ predictions: [1], probabilities: [[0.25, 0.75]] }, undefined, { score: 0.75, prediction: 1 }],
  [{ predictions: [{ classes: ["a", "b"], scores: [0.25, 0.75] }] }, undefined, { score: 0.75 }],
  [{ label: "no", scores: { yes: 0.25, no: 0.75 }, ms: 3.5 }, undefined, { score: 0.25, prediction: "no" }],
  [{ probability: 0.25, ms: 3 }, undefined, { score: 0.25 }],
  [{ result: { risk: 0.25, ms: 3.5 } }, { score: "result.risk" }, { score: 0.25 }],
  [{ predictions: [[0.25, 7]] }, { score: 0, prediction: 1 }, { score: 0.25, prediction: 7 }],
  [
    { outputs: [tensor([1], [0.25], "FP32", "a"), tensor([1], [2], "INT64", "b")] },
    undefined,
    { score: 0.25, prediction: 2 },
  ],
])("the response %j with outputs %j", async (response, outputs, expected) => {
  const { rows } = await intake({ input: { outputs } }).send(call(ONE_ROW, response));
  const row = { id: "c", model: "loan", version: "", timeMs: TIME_MS, features: { x0: 1, x1: 2 }, attributes: {} };
  expect(rows).toEqual([{ ...row, ...expected }]);
});

test.each([
  [{ instances: [1, 2] }, [1], [{ x0: 1, x1: 2 }]],
  [{ instances: [1, 2] }, [1, 0], [{ x0: 1 }, { x0: 2 }]],
  [{ instances: [{ a: [1], b: { c: "x" } }] }, [1], [{ a: 1, "b.c": "x" }]],
  [
    { instances: [{ a: 1 }, { b: 2 }] },
    [1, 0],
    [
      { a: 1, b: null },
      { a: null, b: 2 },
    ],
  ],
  [{ instances: [{ a: 1, b: [2, 3] }] }, [1], [{ a: 1, "b.0": 2, "b.1": 3 }]],
  [
    { inputs: { a: [1, 2], b: [3, 4] } },
    [1, 0],
    [
      { a: 1, b: 3 },
      { a: 2, b: 4 },
    ],
  ],
  [{ dataframe_split: { columns: ["a", "b"], data: [[1, 2]] } }, [1], [{ a: 1, b: 2 }]],
  [{ inputs: [tensor([2], [1, 2])] }, [1], [{ x0: 1, x1: 2 }]],
  [{ inputs: [tensor([-1, 2], [[1, 2]])] }, [1], [{ x0: 1, x1: 2 }]],
  ['{"instances": [[NaN, -Infinity]]}', [1], [{ x0: null, x1: -Infinity }]],
])("the request %j answered with %j", async (request, predictions, expected) => {
  const { rows } = await intake().send(call(request, { predictions }));
  expect(rows.map(({ features }) => features)).toEqual(expected);
});

test.each([
  ["too many answers", call(ONE_ROW, { predictions: [1, 0] }), "invalid", /1 rows and its response 2/],
  ["unclear outputs", call(ONE_ROW, { a: 1.5, b: 2.5 }), "invalid", /\("a", "b"\).*input.outputs/],
  ["no body", [logged("request", "c", "")], "invalid", /no body/],
  ["no id", [logged("request", "", ONE_ROW)], "invalid", /no "id"/],
  ["next year", [logged("request", "c", ONE_ROW, { ce_time: "2027-03-04T10:15:00Z" })], "future", /ahead/],
  ["ragged rows", [logged("request", "c", { instances: [[1, 2], [3]] })], "invalid", /differ in length/],
  ["a false shape", [logged("request", "c", { inputs: [tensor([1e9, 1e9], [1])] })], "invalid", /shape/],
  ["an image", call({ instances: [Array(5000).fill(0)] }, { predictions: [1] }), "limit", /5000 values.*4096/],
  ["many rows", [logged("request", "c", { instances: Array(100_001).fill(0) })], "limit", /100000 rows/],
  [
    "sparse rows",
    [logged("request", "c", { instances: Array.from({ length: 3000 }, (_, i) => ({ [i]: 1 })) })],
    "limit",
    /2000000 values/,
  ],
  ["deep lists", [logged("request", "c", "[".repeat(50_000) + "]".repeat(50_000))], "limit", /32 deep/],
  ["many bytes", [logged("request", "c", Buffer.alloc(2 ** 24 + 1, " "))], "oversized", /16777216/],
])("%s is refused with the cause", async (_, messages, reason, detail) => {
  expect(await intake().send(messages)).toMatchObject({
    rows: [],
    rejections: [{ reason, detail: expect.stringMatching(detail) }],
  });
});
