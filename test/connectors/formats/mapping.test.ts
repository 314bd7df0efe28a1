import { expect, test } from "vitest";
import { FIXTURES, intake, LONG_ID, TIME_MS } from "./support.js";

const mapped = (fields, ...records) =>
  intake({ input: { fields } }).send(
    records.map((record) => (typeof record === "string" ? record : JSON.stringify(record))),
  );

test("Python's JSON keeps its ids digit for digit, and every form of one time is that time", async () => {
  const { rows, labels, rejections } = await intake().send(FIXTURES.python);
  expect(rejections).toEqual([]);
  expect(rows.map(({ id }) => id)).toEqual(
    Array.from({ length: 11 }, (_, row) => String(BigInt(LONG_ID) + BigInt(row))),
  );
  expect(rows.map(({ timeMs }) => timeMs)).toEqual(Array(11).fill(TIME_MS));
  expect(rows[0].features).toEqual({
    a: null,
    b: Infinity,
    c: -Infinity,
    d: "true",
    e: null,
    f: "NaN or 9007199254740993",
  });
  expect(labels).toMatchObject([{ id: rows[1].id, label: "true" }]);
});

test("paths give the roles, nested features are flattened, and a role is not also a feature", async () => {
  const fields = {
    id: "meta.key",
    time: "$.meta.at",
    model: "svc.name",
    features: "in",
    attributes: { sex: "in.user.sex" },
    score: "out.p[1]",
  };
  const record = `{"meta": {"key": ${LONG_ID}, "at": 1772619300.123}, "svc.name": "loan", "out": {"p": [0.2, 0.8]},
    "in": {"user": {"age": 41, "sex": "F"}, "paid": [1, NaN], "empty": {}}}`;
  expect((await mapped(fields, record)).rows).toEqual([
    {
      id: LONG_ID,
      model: "loan",
      version: "",
      timeMs: TIME_MS,
      features: { "user.age": 41, "paid.0": 1, "paid.1": null },
      attributes: { sex: "F" },
      score: 0.8,
    },
  ]);
});

test.each([
  [undefined, { a: 1, "b.c": 2, "v.0": 3, "v.1": 4 }],
  [["a", "b"], { a: 1, "b.c": 2 }],
  [{ depth: "b.c" }, { depth: 2 }],
  ["v", { x0: 3, x1: 4 }],
])("features: %j", async (features, expected) => {
  const { rows } = await mapped({ features, prediction: "y" }, { id: 1, a: 1, b: { c: 2 }, v: [3, 4], y: ["yes"] });
  expect(rows.map(({ features, prediction }) => [features, prediction])).toEqual([[expected, "yes"]]);
});

test("rows share what they lack with their message, and a bad one costs only itself", async () => {
  const items = [{ a: 1, p: 0.1 }, { a: 2 }, { id: "own", a: 3, p: 0.3 }];
  expect(await mapped({ rows: "items", score: "p" }, { id: "m", model: "loan", items })).toMatchObject({
    rows: [
      { id: "m#0", model: "loan", features: { a: 1 } },
      { id: "own", score: 0.3 },
    ],
    rejections: [{ detail: expect.stringContaining('nothing at "p"') }],
  });
});

test("the first mapping that fits is taken, and plain messages are still read", async () => {
  const fields = [
    { id: "req", features: "in" },
    { id: "about", label: "truth" },
  ];
  const records = [
    { req: 1, in: { a: 1 }, score: 0.5 },
    { about: 1, truth: 0 },
    { id: 2, features: { a: 2 }, score: 0.5 },
    { id: 2, label: 1 },
    { req: 3, score: 0.5 },
    { other: 1 },
  ];
  const { rows, labels, rejections } = await mapped(fields, ...records);
  expect(rows.map(({ id }) => id)).toEqual(["1", "2"]);
  expect(labels).toMatchObject([
    { id: "1", label: 0 },
    { id: "2", label: 1 },
  ]);
  expect(rejections.map(({ detail }) => detail)).toEqual([
    expect.stringMatching(/no features/),
    expect.stringMatching(/nothing at/),
  ]);
});

test("any other CloudEvent is read by its data, which takes its id and time", async () => {
  const data = { features: { a: 1 }, score: 0.5 };
  const structured = { specversion: "1.0", type: "scored", id: "s", time: "2026-03-04T10:00:00Z", data };
  const binary = { value: JSON.stringify(data), headers: { ce_type: "scored", ce_id: "b" } };
  const { rows } = await intake().send([JSON.stringify(structured), binary]);
  expect(rows).toMatchObject([
    { id: "s", timeMs: Date.UTC(2026, 2, 4, 10) },
    { id: "b", timeMs: TIME_MS },
  ]);
});

test.each([
  [{}, `{"score": 1, "a": ${'{"a":'.repeat(40)}1${"}".repeat(41)}`, /32 deep/],
  [{}, { score: 1, a: Array(5000).fill(0) }, /4096 values/],
  [{ rows: "r" }, { features: Array(4000).fill([]), r: Array(1000).fill({ score: 1 }) }, /2000000 values/],
])("a limit is met under %j", async (fields, record, detail) => {
  expect((await mapped(fields, record)).rejections).toMatchObject([
    { reason: "limit", detail: expect.stringMatching(detail) },
  ]);
});
