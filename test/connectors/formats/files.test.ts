// One table, written as each format's JSON lines, gives what its CSV gives.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readExplainData } from "../../../agent/explain-data.js";
import { readRows } from "../../../agent/read-rows.js";
import { replayFile } from "../../../agent/replay.js";
import { cellsOfRow } from "../../../src/events/column-batch.js";
import { silentLogger } from "../../../src/logger.js";
import { configOf } from "../../support/events.js";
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
});

test("halves that the file leaves unpaired are rejected at its end", async () => {
  const { events, rejected } = await replay(written([...requests, ...responses.slice(1)]), {});
  expect([events, rejected]).toMatchObject([{ accepted: 196, rejected: 1 }, [{ line: 1, reason: "unpaired" }]]);
  await expect(replay(written(requests), {})).rejects.toThrow(/All 50 rows were rejected. Line 1: No response/);
});
