// One table, written as each format's JSON lines, gives what its CSV gives.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readExplainData } from "../../../agent/explain-data.js";
import { FileLabels } from "../../../agent/file-labels.js";
import { readRows } from "../../../agent/read-rows.js";
import { replayFile } from "../../../agent/replay.js";
import { MissingValues } from "../../../src/events/cell-text.js";
import { cellsOfRow } from "../../../src/events/column-batch.js";
import { silentLogger } from "../../../src/logger.js";
import { batchOf, configOf } from "../../support/events.js";
import { scratchFolder } from "../../support/scratch.js";

const ROWS = Array.from({ length: 200 }, (_, row) => [20 + (row % 47), 1000.5 + ((row * 37) % 101)]);
const scoreOf = ([age]) => age / 100;
const CALLS = Array.from({ length: 50 }, (_, call) => ROWS.slice(4 * call, 4 * call + 4));
const NAMES = { features: ["age", "income"] };

const cloudEvent = (side, id, data) => ({
  specversion: "1.0",
  type: `org.kubeflow.serving.inference.${side}`,
  id,
  data,
});
const csvPart = (rows) => ({ data: rows.join("\n"), encoding: "CSV" });
const captures = CALLS.map((rows, eventId) => ({
  captureData: { endpointInput: csvPart(rows), endpointOutput: csvPart(rows.map(scoreOf)) },
  eventMetadata: { eventId },
}));
const requests = CALLS.map((instances, id) => cloudEvent("request", id, { instances }));
const responses = CALLS.map((rows, id) => cloudEvent("response", id, { predictions: rows.map(scoreOf) }));
const own = CALLS.map((rows) => ({
  batch: rows.map((row) => ({ in: { age: row[0], income: row[1] }, p: scoreOf(row) })),
}));
const MAPPED = { fields: { rows: "batch", features: "in", score: "p" } };

function written(records) {
  const path = join(scratchFolder(), "rows");
  writeFileSync(
    path,
    records.map((record) => (typeof record === "string" ? record : JSON.stringify(record))).join("\n"),
  );
  return path;
}

const csv = () => written(["age,income,score", ...ROWS.map((row) => [...row, scoreOf(row)].join())]);
const replay = (path, settings) => replayFile(path, configOf({ window: 200, ...settings }), silentLogger);
const summary = ({ events, references, windows }) => ({
  events,
  origins: references.map(({ origin }) => origin),
  features: Object.entries(windows[0].features).map(([name, { quantiles, drift }]) => [name, quantiles, drift]),
});

test.each([
  ["SageMaker capture", captures, NAMES],
  ["structured CloudEvents", [...responses, ...requests], NAMES],
  ["mapped JSON", own, MAPPED],
  ["a log of both bodies", CALLS.map((instances) => ({ instances, predictions: instances.map(scoreOf) })), NAMES],
  ["an event with a list of features", ROWS.map((features) => ({ features, score: scoreOf(features) })), NAMES],
])("%s is replayed, used as a reference, and read for an audit and to be explained", async (_, records, input) => {
  const [path, table] = [written(records), csv()];
  const expected = summary(await replay(table, { reference: table }));
  expect(expected).toMatchObject({ events: { accepted: 200 }, origins: ["file"] });
  expect(summary(await replay(path, { input, reference: path }))).toEqual(expected);

  const config = configOf({ input });
  const { rows } = (await readRows(path, config.columns, config, silentLogger)).get("default");
  expect([...rows.features.get("income").numbers]).toEqual(ROWS.map(([, income]) => income));
  expect(new Set(rows.sampleKeys).size).toBe(200);
  const { chosen, batches } = await readExplainData(path, [{ first: 6, last: 6 }], config, silentLogger);
  expect([chosen.length, batches[0].length, cellsOfRow(batches[0].features, 0)]).toEqual([
    1,
    1,
    { age: 26, income: ROWS[6][1] },
  ]);
});

test("a reference that is a plain table names unnamed columns, and needs no mapping", async () => {
  const reference = written(ROWS.map(([age, income]) => ({ age, income })));
  for (const [records, input] of [
    [captures, {}],
    [own, MAPPED],
  ]) {
    const { origins, features } = summary(await replay(written(records), { input, reference }));
    expect([origins, features.map(([name]) => name)]).toEqual([["file"], ["age", "income"]]);
  }
});

test("ground truth in the same file joins each row of its call", async () => {
  const truths = CALLS.map((rows, eventId) => ({
    groundTruthData: csvPart(rows.map((row) => Number(scoreOf(row) >= 0.5))),
    eventMetadata: { eventId },
  }));
  const { windows } = await replay(written([...captures, ...truths]), { reference: csv() });
  expect(windows[0].performance).toMatchObject({ labelled: 200, accuracy: 1 });

  const path = written([...truths.slice(25), ...captures, ...truths.slice(1, 25)]);
  const config = configOf();
  const { rows } = (await readRows(path, config.columns, config, silentLogger)).get("default");
  const labels = ROWS.map((row, at) => (at < 4 ? NaN : Number(scoreOf(row) >= 0.5)));
  expect([...rows.outputs.get("label").numbers]).toEqual(labels);
  const { sample } = await readExplainData(path, [], config, silentLogger);
  expect([...sample.outputs.get("label").numbers]).toEqual(labels);
  await expect(replay(written(truths), {})).rejects.toThrow("no predictions");
});

test("halves that the file leaves unpaired are rejected at its end", async () => {
  const { events, rejected } = await replay(written([...requests, ...responses.slice(1)]), {});
  expect([events, rejected]).toMatchObject([{ accepted: 196, rejected: 1 }, [{ line: 1, reason: "unpaired" }]]);
  await expect(replay(written(requests), {})).rejects.toThrow(/All 50 rows were rejected. Line 1: No response/);
});

test("past their cap, the labels that are kept are those of the rows that a sample keeps", () => {
  const rows = batchOf(ROWS.map(([age], id) => ({ id, features: { age }, score: 0.5, label: id === 0 ? -1 : null })));
  const labels = new FileLabels(new MissingValues(), 50);
  for (const again of [0, 1000])
    rows.ids.forEach((id, row) => labels.add({ model: "default", id, label: row + again, position: row }));
  const { numbers } = labels.join(rows).outputs.get("label");
  const byKey = [...numbers.keys()].sort((a, b) => rows.sampleKeys[a] - rows.sampleKeys[b]);
  const expected = byKey.map((row, rank) => (row === 0 ? -1 : rank < labels.size ? row : NaN));
  expect([labels.size > 12, labels.size <= 50, byKey.map((row) => numbers[row])]).toEqual([true, true, expected]);
});

test("the reference names a log's columns for an audit and an explanation too", async () => {
  const [path, config] = [written(captures), configOf({ reference: csv() })];
  const { rows } = (await readRows(path, config.columns, config, silentLogger)).get("default");
  const { sample } = await readExplainData(path, [], config, silentLogger);
  for (const { features } of [rows, sample]) expect([...features.keys()]).toEqual(NAMES.features);
});

test("a row that cannot be explained is named by its line and its place in it", async () => {
  const path = written([own[0], { batch: [own[1].batch[0], { in: { age: 1 }, p: "high" }] }]);
  const { chosen } = await readExplainData(path, [{ first: 5, last: 5 }], configOf({ input: MAPPED }), silentLogger);
  expect(chosen[0].fault).toMatch(/^Line 2, row 2 of it: "score"/);
});

test("bodies with nothing to pair them by are not taken for a table", async () => {
  const path = written([{ instances: ROWS.slice(0, 2) }, { predictions: [1, 0] }]);
  await expect(replay(path, {})).rejects.toThrow("one half of a call");
});

test.each([
  ['{"instances":[[41.0]],"predictions":[1]}', { x0: 41 }, { prediction: 1 }],
  ['{"predictions":[1.0],"instances":[[41]]}', { x0: 41 }, { score: 1 }],
  ['{"features":{"a":1},"label":0}', { a: 1 }, { label: 0 }],
  ['{"features":{"a":9007199254740993},"score":1}', { a: "9007199254740993" }, { score: 1 }],
  ['{"features":{"a":[9007199254740993]},"score":1}', { "a.0": "9007199254740993" }, { score: 1 }],
])("%s is a row for an audit or a reference", async (line, features, outputs) => {
  const config = configOf();
  const { rows } = (await readRows(written([line, line]), config.columns, config, silentLogger)).get("default");
  expect([cellsOfRow(rows.features, 0), cellsOfRow(rows.outputs, 0)]).toEqual([features, outputs]);
});

test("a header alone is no replay", () => expect(replay(written(["age,score"]), {})).rejects.toThrow("no rows"));

test("a reference is used whatever the letter case of its names", async () => {
  const reference = written(["AGE,Income,score", ...ROWS.map((row) => [...row, scoreOf(row)].join())]);
  expect(summary(await replay(csv(), { reference }))).toEqual(summary(await replay(csv(), { reference: csv() })));
});

describe("the times of events in a file", () => {
  const plain = (time) => ({ time, features: { age: 41 }, score: 0.5 });
  async function timesOf(records, settings = {}) {
    const config = configOf(settings);
    return [...(await readRows(written(records), config.columns, config, silentLogger)).get("default").rows.times];
  }

  test.each([
    [["04/03/2026", "14/03/2026"], {}],
    [["03/04/2026"], { dateOrder: "mdy" }],
    [["Wed, 04 Mar 2026 00:00:00 GMT", ""], {}],
    [[20260304], {}],
    [[46085], { timeNumbers: "excel" }],
  ])("%j are read as a table's", async (times, columns) => {
    const mapped = times.map((at) => ({ meta: { at }, age: 41, score: 0.5 }));
    const found = [
      await timesOf(times.map(plain), { columns }),
      await timesOf(mapped, { columns, input: { fields: { time: "meta.at" } } }),
    ];
    for (const read of found) expect([read.length, read[0]]).toEqual([times.length, Date.UTC(2026, 2, 4)]);
    expect((await replay(written(times.map(plain)), { columns })).events.rejected).toBe(0);
  });

  test("stop with a question where they have two readings", async () => {
    await expect(timesOf([plain("03/04/2026")])).rejects.toThrow(/record 1: .*--date-order dmy/);
    await expect(timesOf([plain(46085.5)])).rejects.toThrow("--time-numbers");
  });

  test("may be seconds from a start, which pass through what looks like a date", async () => {
    expect(await timesOf([5, 20260304].map(plain))).toEqual([5000, 20260304_000]);
  });
});
