import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { REPLAY_DEFAULTS, replayFile } from "../../../agent/replay.js";
import { surveyMessages } from "../../../agent/setup/survey.js";
import { silentLogger } from "../../../src/logger.js";
import { fixture } from "../../connectors/files/support.js";
import { FIXTURES, standInRegistry, unpacked } from "../../connectors/formats/support.js";
import { scratchFolder } from "../../support/scratch.js";
import { init, written } from "./support.js";

const rowsOf = (row) => Array.from({ length: 120 }, (_, index) => row(index));
const jsonLines = (row) => rowsOf((index) => JSON.stringify(row(index))).join("\n");
const replayed = (file, { load }) => replayFile(file, load(REPLAY_DEFAULTS), silentLogger);
const timeOf = (index) => new Date(Date.UTC(2026, 2, 14, 10, index)).toISOString();

const COLUMNS = {
  request_id: (i) => `r-${i}`,
  created_at: timeOf,
  birth_date: (i) => `19${50 + (i % 40)}-01-15`,
  customer_no: (i) => 7000 + 13 * i,
  zip: (i) => [10115, 20095, 80331][i % 3],
  grade: (i) => i % 5,
  income: (i) => (i % 17 === 0 ? -999 : 1500.5 + 31 * i),
  credit_score: (i) => 500 + ((i * 37) % 90),
  job: (i) => ["clerk", "chef", "?"][i % 3],
  sex: (i) => "FM"[i % 2],
  note: () => "",
  p_default: (i) => (i % 97) / 100,
  y_true: (i) => i % 2,
};
const TABLE = [Object.keys(COLUMNS), ...rowsOf((i) => Object.values(COLUMNS).map((cell) => cell(i)))].join("\n");

test("a table's roles, kinds and doubts are written, and the file runs as it is", async () => {
  const folder = scratchFolder();
  const file = written(folder, "loans.csv", TABLE);
  const result = await init(file, [], { out: join(folder, "plumbline.yaml") });
  expect(parse(result.text)).toEqual({
    data: "loans.csv",
    columns: {
      score: "p_default",
      label: "y_true",
      time: "created_at",
      id: "request_id",
      ignore: ["birth_date", "customer_no"],
    },
    kinds: {
      zip: "categorical",
      grade: "numeric",
      income: "numeric",
      credit_score: "numeric",
      job: "categorical",
      sex: "categorical",
    },
  });
  expect(result.doubts.filter(({ kind }) => kind !== "role").map(({ kind, columns }) => `${kind} ${columns}`)).toEqual([
    "time birth_date",
    "id customer_no",
    "codes zip",
    "codes grade",
    "sentinel income",
    "sentinel job",
    "values note",
    "protected sex",
  ]);
  expect(result.text).toMatch(/^# - "income": -999 lies apart/m);
  const schema = JSON.parse(readFileSync(/\$schema=(.*)/.exec(result.text)[1], "utf8"));
  expect(new Ajv({ strict: false, validateFormats: false }).validate(schema, parse(result.text))).toBe(true);
  const { events, windows } = await replayed(file, result);
  expect([events.accepted, windows[0].features.zip.kind]).toEqual([120, "categorical"]);
});

test("flags settle doubts, and are written down", async () => {
  const file = written(scratchFolder(), "loans.csv", TABLE);
  const { doubts, load } = await init(file, ["--missing=-999,?", "--protected", "sex", "--id", "customer_no"]);
  expect(doubts.map(({ kind }) => kind)).not.toEqual(
    expect.arrayContaining([expect.stringMatching(/sentinel|protected/)]),
  );
  expect(load().columns).toMatchObject({ missing: ["-999", "?"], protected: ["sex"], id: "customer_no" });
  await expect(init(file, ["--score", "p_defualt"])).rejects.toThrow('Did you mean "p_default"?');
});

test("an unclear date is asked about, not guessed", async () => {
  const file = written(scratchFolder(), "a.csv", "date,x\n03/04/2026,1\n04/04/2026,2\n");
  await expect(init(file)).rejects.toThrow("--date-order dmy");
  expect((await init(file, ["--date-order", "dmy"])).load().columns).toMatchObject({ time: "date", dateOrder: "dmy" });
});

test("a file is replaced only with --force, and the sample never", async () => {
  const out = written(scratchFolder(), "plumbline.yaml", "mine");
  await expect(init(fixture("zstd.parquet"), [], { out })).rejects.toThrow("--force");
  await expect(init(out, [], { out, force: true })).rejects.toThrow("the file to sample");
  expect(readFileSync(out, "utf8")).toBe("mine");
  expect(await init(fixture("zstd.parquet"), [], { out, force: true })).toMatchObject({
    recognised: "a table in Parquet",
    rows: 40,
  });
});

test("any name stays a name, and each model has its own kinds", async () => {
  const names = ["a: b # c", "line\nwindow: 1", "007", "null", "__proto__", "toJSON", "<<", "“quoted”", "\u2028x"];
  const features = (i) => Object.fromEntries(names.map((name) => [name, i % 4]));
  const file = written(
    scratchFolder(),
    "events.jsonl",
    jsonLines((i) =>
      i < 60
        ? { model: "a", features: features(i), score: 0.5 }
        : { model: "b", features: { x: "uv"[i % 2] }, prediction: 1 },
    ),
  );
  const { recognised, load } = await init(file);
  expect(recognised).toBe("Plumbline events in JSON lines");
  // zod leaves __proto__ out of every record, so that feature's kind is inferred.
  expect(new Set(load().model("a").kinds.keys())).toEqual(new Set(names.filter((name) => name !== "__proto__")));
  expect([...load().model("b").kinds]).toEqual([["x", "categorical"]]);
});

test("KServe's halves are paired, and its unnamed columns are a doubt", async () => {
  const half = (i, side, data) => ({
    specversion: "1.0",
    id: `c${i}`,
    source: "s",
    type: `org.kubeflow.serving.inference.${side}`,
    inferenceservicename: "loan",
    data,
  });
  const requests = jsonLines((i) => half(i, "request", { instances: [[i / 7, i / 9]] }));
  const file = written(
    scratchFolder(),
    "k.jsonl",
    `${requests}\n${jsonLines((i) => half(i, "response", { predictions: [i % 2] }))}`,
  );
  const result = await init(file);
  expect(result).toMatchObject({ recognised: "KServe logger events in JSON lines", rows: 120 });
  expect(result.doubts).toMatchObject([{ text: expect.stringContaining("input.features") }]);
  expect((await replayed(file, result)).events.rejected).toBe(0);
  await expect(init(written(scratchFolder(), "r.jsonl", requests))).rejects.toThrow(
    "No request in the sample has its response",
  );
});

test.each([
  [
    (i) => ({
      meta: { request_id: `r${i}`, ts: timeOf(i) },
      request: { inputs: { age: i } },
      out: { probs: [1 - i / 200, i / 200] },
    }),
    { id: "meta.request_id", time: "meta.ts", features: "request.inputs", score: "out.probs" },
  ],
  [(i) => ({ timestamp: 1773482400 + i, age: i, y_pred: i % 2 }), { time: "timestamp", prediction: "y_pred" }],
  [(i) => ({ features: { age: i }, proba: i / 200 }), { features: "features", score: "proba" }],
  [(i) => ({ results: [{ age: i, confidence: i / 200 }] }), { rows: "results", score: "confidence" }],
])("a topic of other JSON gets a mapping under which it reads (%#)", async (record, fields) => {
  const messages = rowsOf((offset) => ({ offset, value: Buffer.from(JSON.stringify(record(offset))) }));
  const { settings, sample } = await surveyMessages([{ topic: "t", messages }], {});
  expect(settings).toEqual({ input: { fields } });
  expect([sample.rows, [...sample.models[0].features.keys()]]).toEqual([120, ["age"]]);
});

test.each([
  [Buffer.from('{"age":41,"risk":7}'), {}, "Name it with --score or --prediction. Choose from: age, risk"],
  [Buffer.from('{"age":41,"risk":7}'), { columns: { score: "rsik" } }, 'Did you mean "risk"?'],
  [Buffer.from([0, 0, 0, 0, 7, 82]), {}, "input.registry.url"],
  [Buffer.from("41,clerk"), {}, "no known format"],
])("a topic that cannot be read says what it needs (%#)", async (value, given, message) => {
  await expect(surveyMessages([{ topic: "t", messages: [{ offset: 0, value }] }], given)).rejects.toThrow(message);
});

test("Seldon's halves are paired across its two topics", async () => {
  const groups = ["inputs", "outputs"].map((side, half) => ({
    topic: `seldon.ml.model.loan.${side}`,
    messages: [{ offset: 0, ...unpacked(FIXTURES.seldon.contents[half]) }],
  }));
  const { recognised, sample } = await surveyMessages(groups, {});
  expect([recognised, sample.models[0].model, sample.unpaired]).toEqual(["Seldon Core v2 messages", "loan", 0]);
});

test("Confluent's records are read through the registry, and one that is down is named", async () => {
  const { url, state } = await standInRegistry();
  const groups = [{ topic: "t", messages: [{ offset: 0, ...unpacked(FIXTURES.confluent.messages["avro prefix"]) }] }];
  const { recognised, sample } = await surveyMessages(groups, { input: { registry: { url } } });
  expect([recognised, sample.rows, sample.models[0].features.has("applicant.age")]).toEqual([
    "Confluent-framed records",
    1,
    true,
  ]);
  state.fault = 503;
  await expect(surveyMessages(groups, { input: { registry: { url } } })).rejects.toThrow("registry cannot be read");
});
