import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { MissingValues } from "../../src/events/cell-text.js";
import { cellsOfRow } from "../../src/events/column-batch.js";
import { LIMITS } from "../../src/events/limits.js";
import { parseTime } from "../../src/events/time.js";
import { batchOf, decode } from "../support/events.js";

const event = (fields = {}) => ({ features: { x: 1 }, score: 0.5, ...fields });

test("an event becomes a row of columns", () => {
  const batch = batchOf([
    {
      id: "r-17",
      model: "loan",
      version: 7,
      time: "2026-03-04T10:15:00Z",
      features: { age: 41, job: "clerk" },
      score: 0.31,
      prediction: 0,
      attributes: { sex: "F" },
    },
    { model: "loan", version: "7", features: { job: " clerk ", age: "29", owner: true }, prediction: "yes" },
  ]);
  expect(batch).toMatchObject({ model: "loan", version: "7", length: 2, ids: ["r-17", null] });
  expect([...batch.times]).toEqual([Date.UTC(2026, 2, 4, 10, 15), NaN]);
  expect([0, 1].map((row) => cellsOfRow(batch.features, row))).toEqual([
    { age: 41, job: "clerk", owner: null },
    { age: 29, job: "clerk", owner: "true" },
  ]);
  expect(cellsOfRow(batch.outputs, 1)).toEqual({ score: null, prediction: "yes" });
  expect(cellsOfRow(batch.attributes, 0)).toEqual({ sex: "F" });
});

test("models, versions, labels and updates on one topic are told apart", () => {
  const decoded = decode([
    event({ model: "a", version: "1" }),
    event({ model: "b" }),
    { id: 17, model: "a", label: true },
    event({ model: "a", version: "2" }),
    { model: "a", version: 8, uri: "v8.onnx" },
    event({ model: "a", version: "1" }),
  ]);
  expect(decoded.batches.map(({ model, version, length }) => [model, version, length])).toEqual([
    ["a", "1", 2],
    ["b", "", 1],
    ["a", "2", 1],
  ]);
  expect(decoded.labels).toEqual([{ model: "a", id: "17", label: "true", position: 2 }]);
  expect(decoded.updates).toEqual([{ model: "a", version: "8", uri: "v8.onnx", position: 4 }]);
});

test.each([
  [[0.2, 0.8], undefined, { score: 0.8 }],
  [[0.2, 0.8], "0", { score: 0.2 }],
  [{ approved: 0.7, denied: 0.3 }, undefined, { score: 0.7 }],
  [{ ">50K": 0.1, "<=50K": 0.9 }, undefined, { score: 0.1 }],
  [{ fraud: 0.1, ok: 0.9 }, "fraud", { score: 0.1 }],
  [{ cat: 0.5, dog: 0.3, fox: 0.2 }, undefined, { "score:cat": 0.5, "score:dog": 0.3, "score:fox": 0.2 }],
])("class scores %j with positive class %s", (score, positive, expected) => {
  expect(cellsOfRow(decode([event({ score })], { classesOf: () => ({ positive }) }).batches[0].outputs, 0)).toEqual(
    expected,
  );
});

test("Python's bare NaN and Infinity are read, and the same words inside strings are left alone", () => {
  const batch = batchOf(['{"features": {"a": NaN, "b": -Infinity, "c": "say \\"NaN\\" or Infinity"}, "score": NaN}']);
  expect(cellsOfRow(batch.features, 0)).toEqual({ a: null, b: -Infinity, c: 'say "NaN" or Infinity' });
});

test("declared missing values match text and numbers, and zero-padded codes stay text", () => {
  const { batches } = decode([event({ features: { a: "?", b: -999, c: "-999.0", d: "NA", zip: "02134" } })], {
    missing: new MissingValues(["?", "-999"]),
  });
  expect(cellsOfRow(batches[0].features, 0)).toEqual({ a: null, b: null, c: null, d: null, zip: "02134" });
});

test("very long categories are shortened and still told apart", () => {
  const batch = batchOf(["a", "b"].map((end) => event({ features: { text: "x".repeat(100_000) + end } })));
  const { texts } = batch.features.get("text");
  expect(texts).toHaveLength(2);
  expect(Math.max(...texts.map((text) => text.length))).toBeLessThanOrEqual(LIMITS.categoryLength);
});

describe("a bad message is rejected with its cause, and its neighbours are kept", () => {
  const manyFeatures = Object.fromEntries(Array.from({ length: LIMITS.features + 1 }, (_, k) => [`f${k}`, 1]));
  test.each([
    ["a tombstone", null, "malformed", "empty"],
    ["cut-off JSON", '{"features": {"secret": 123', "malformed", "not valid JSON"],
    ["bytes that are not UTF-8", Buffer.from('{"features":{"a":"\xe9"},"score":1}', "latin1"), "malformed", "UTF-8"],
    ["deep nesting", "[".repeat(100_000) + "]".repeat(100_000), "invalid", "not a JSON object"],
    [
      "an oversized event",
      event({ features: { secret: "é".repeat(LIMITS.eventBytes / 2) } }),
      "oversized",
      "limit is 1048576",
    ],
    ["no output", { features: { a: 1 } }, "invalid", 'neither "score" nor "prediction"'],
    ["features as a list", event({ features: [1, 2] }), "invalid", "must be an object"],
    ["two keys with one path", event({ features: { "a.b": 1, a: { b: "secret" } } }), "invalid", 'the name "a.b"'],
    ["a deep feature", `{"score":1,"features":{"a":${"[".repeat(9999)}${"]".repeat(9999)}}}`, "limit", "32 deep"],
    ["a long list", event({ features: { a: Object.values(manyFeatures) } }), "limit", "more than 4096"],
    ["a word as score", event({ score: "secret" }), "invalid", '"score" must be a number'],
    ["an unreadable time", event({ time: "2026-02-30" }), "invalid", "ISO 8601"],
    ["a time years ahead", event({ time: "2099-01-01" }), "future", "producer's clock"],
    ["too many features", event({ features: manyFeatures }), "limit", "more than 4096"],
    ["a very long model name", event({ model: "m".repeat(300) }), "limit", "longer than 256"],
    ["a label without an id", { label: 1 }, "invalid", '"id"'],
    ["an update without a version", { uri: "m.onnx" }, "invalid", '"version"'],
    ["something else", { hello: 1 }, "invalid", 'no "features"'],
  ])("%s", (_, bad, reason, detail) => {
    const { batches, rejections } = decode([event(), bad, event()], { latestTimeMs: Date.UTC(2027, 0) });
    expect(batches.map(({ length }) => length)).toEqual([2]);
    expect(rejections).toEqual([
      expect.objectContaining({ reason, position: 1, detail: expect.stringContaining(detail) }),
    ]);
    expect(rejections[0].detail).not.toContain("secret");
    expect(rejections[0].payload.length).toBeLessThanOrEqual(LIMITS.keptPayloadBytes);
  });
});

test("any message is either decoded or rejected, and no prototype is touched", () => {
  const key = fc.constantFrom(
    "features",
    "score",
    "prediction",
    "label",
    "id",
    "model",
    "version",
    "time",
    "uri",
    "attributes",
    "__proto__",
  );
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.dictionary(fc.constantFrom("a", "constructor", "__proto__"), fc.jsonValue({ maxDepth: 0 })),
  );
  const message = fc.oneof(
    fc.dictionary(key, value),
    fc.string(),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  );
  const property = fc.property(fc.array(message, { maxLength: 20 }), (messages) => {
    const { batches, labels, updates, rejections } = decode(messages);
    expect(
      batches.reduce((total, { length }) => total + length, labels.length + updates.length + rejections.length),
    ).toBe(messages.length);
    expect(Object.keys(Object.prototype)).toEqual([]);
  });
  fc.assert(property, { seed: 2, numRuns: 300 });
});

test.each([
  "2026-03-04T10:15:00Z",
  "2026-03-04 10:15:00",
  "2026-03-04T15:45:00+05:30",
  "2026-03-04T05:15:00.000999999-0500",
  1772619300,
  1772619300000,
  1772619300000000,
  "1772619300",
])("time %s, whatever the host's zone", (time) => {
  // date -u -d 2026-03-04T10:15:00Z +%s
  expect(parseTime(time)).toBe(1772619300_000);
});

test("ignored features are left out", () => {
  const { batches } = decode([event({ features: { a: 1, request: "r-1" } })], { ignored: ["request"] });
  expect([...batches[0].features.keys()]).toEqual(["a"]);
});

test("nested features and attributes are flattened, and an ignored name covers what is in it, in any letter case", () => {
  const features = { age: 41, home: { town: "Oslo", rooms: [2, 3] }, Trace: { id: "t" }, traced: 1 };
  const [batch] = decode([event({ features, attributes: { who: { sex: "F" } } })], { ignored: ["trace"] }).batches;
  expect(cellsOfRow(batch.features, 0)).toEqual({
    age: 41,
    "home.town": "Oslo",
    "home.rooms.0": 2,
    "home.rooms.1": 3,
    traced: 1,
  });
  expect(cellsOfRow(batch.attributes, 0)).toEqual({ "who.sex": "F" });
});
