import { describe, expect, test } from "vitest";
import { InputError } from "../../../src/errors.js";
import { LIMITS } from "../../../src/events/limits.js";
import { batchesIn, read } from "./support.js";

describe("roles", () => {
  const TABLE = "id,time,Sex,race,p,Label,Prediction\nr1,2026-03-04,F,A,0.3,1,yes\n";

  test("without options only score, prediction and label have a role", async () => {
    const { names, outputs, ids, times, batches } = await read(TABLE);
    expect(names).toEqual(["id", "time", "Sex", "race", "p"]);
    expect([outputs, ids, times]).toEqual([[{ label: 1, prediction: "yes" }], [null], [NaN]]);
    expect(batches).toMatchObject([{ model: "default", version: "" }]);
  });

  test("a protected column stays a feature, under the setting's spelling, unless it is ignored too", async () => {
    const settings = { id: "ID", time: "time", score: " p", protected: ["sex", "race"], ignore: ["race", "label"] };
    const { features, attributes, outputs, ids, times } = await read(TABLE, settings);
    expect([features, attributes]).toEqual([[{ sex: "F" }], [{ race: "A" }]]);
    expect([outputs, ids, times]).toEqual([[{ score: 0.3, prediction: "yes" }], ["r1"], [Date.UTC(2026, 2, 4)]]);
  });

  test("a column given another role does not also take that of its name", async () => {
    expect((await read("x,label\n1,0\n", { prediction: "label" })).outputs).toEqual([{ prediction: 0 }]);
  });

  test("each model version gets a batch, and a version stays text", async () => {
    const { batches, lines } = await read("m,v,x\na,1.10,1\na,1.1,2\n,,3\na,1.10,4\n", { model: "m", version: "v" });
    expect(batches.map(({ model, version }) => `${model}@${version}`)).toEqual(["a@1.10", "a@1.1", "default@"]);
    expect(lines).toEqual([2, 5, 3, 4]);
  });
});

test.each([
  [
    "age,income\n1,2\n",
    { score: "incme" },
    '--score names "incme", but there is no such column. Did you mean "income"?',
  ],
  ["age,income\n1,2\n", { ignore: ["postcode"] }, /--ignore.*Choose from: age, income/],
  ["Ab,aB\n1,2\n", { label: "ab" }, /"Ab" or "aB".*--label/],
  ["age,x, age\n1,2,3\n", {}, /line 1: two columns are named "age"/],
  ["a,,c\n1,5,3\n4,2,6\n", {}, /line 1: column 2 has values but no name/],
  ["a,b\n1,5,3,9\n4,2,6,9\n7,1,1,9\n", {}, /line 1 names 2 columns, but the rows below have 4/],
  ["a,b\n1,2\n", { headerLine: 9 }, /--header-line 9/],
  ["a,b\n1,2\n", { encoding: "klingon" }, /--encoding "klingon"/],
  [Array.from({ length: LIMITS.features + 1 }, (_, i) => `f${i}`).join(), {}, /4097 features.*--ignore/],
])("unusable table %# is refused with the cause", async (content, settings, message) => {
  await expect(read(content, settings)).rejects.toThrow(InputError);
  await expect(read(content, settings)).rejects.toThrow(message);
});

describe("bad rows", () => {
  const good = (x) => `2026-03-04,${x},clerk,0.5`;
  const withRows = (...rows) => ["t,x,job,score", good(1), ...rows, good(2), good(3)].join("\n");

  test.each([
    ["too few cells", "2026-03-04,secret", "malformed"],
    ["too many cells", "2026-03-04,9,secret,0.5,1", "malformed"],
    ["an unreadable time", "2026-02-30,9,secret,0.5", "invalid"],
    ["a score that is text", "2026-03-04,9,secret,high", "invalid"],
    ["an infinite score", "2026-03-04,9,secret,inf", "invalid"],
    ["a quote that never closes", '2026-03-04,9,"secret,0.5', "malformed"],
    ["text after a closing quote", '2026-03-04,9,"secret"s,0.5', "malformed"],
    ["too many bytes", "secret".repeat(LIMITS.eventBytes / 4), "oversized"],
  ])("a row with %s is one rejection", async (_, row, reason) => {
    const { lines, rejections } = await read(withRows(row), { time: "t" });
    expect(lines).toEqual([2, 4, 5]);
    expect(rejections).toEqual([
      { reason, position: 3, payload: row.slice(0, 1024), detail: expect.not.stringContaining("secret") },
    ]);
  });

  test.each([
    ["a later quoted cell", '2026-03-04,9,"cook",0.5'],
    ["a later stray quote in its column", '2026-03-04,9,cook",0.5'],
  ])("a stray quote does not swallow the rows up to %s", async (_, later) => {
    const { lines, rejections } = await read(withRows('2026-03-04,9,"clerk,0.5', good(7), later), { time: "t" });
    expect(lines).toEqual([2, 4, 5, 6, 7]);
    expect(rejections).toMatchObject([{ position: 3 }]);
  });

  test("a code page that shows only late in the file still stops it", async () => {
    const content = Buffer.from(`a,b\n${"1,x\n".repeat(30_000)}1,é\n`, "latin1");
    await expect(read(content)).rejects.toThrow(/line 30002.*--encoding/);
  });
});

describe("JSON lines of flat objects", () => {
  test("keys are columns in the order written, with what Python writes", async () => {
    const content = [
      '{"id": 9007199254740993, "b": NaN, "10": "NaN: 1", "2": true, "__proto__": 1, "score": 0.5}',
      '{"score": 1, "id": 7, "b": -Infinity}',
    ].join("\n");
    const { names, features, outputs, ids } = await read(content, { id: "id" });
    expect(names).toEqual(["b", "10", "2", "__proto__"]);
    expect(features).toMatchObject([
      { b: null, 10: "NaN: 1", 2: "true" },
      { b: -Infinity, 10: null, 2: null },
    ]);
    expect(outputs).toEqual([{ score: 0.5 }, { score: 1 }]);
    expect(ids).toEqual(["9007199254740993", "7"]);
  });

  test("nested values are columns named by their paths, unless they are ignored", async () => {
    const content = '1}\n{"x":1,"out":null}\n{"x":2,"tags":[7],"out":{"p":0.5,"ms":3}}\n';
    expect(await read(content)).toMatchObject({
      names: ["x", "tags.0", "out.p", "out.ms"],
      rejections: [{ position: 1 }],
    });
    expect(await read(content, { ignore: ["tags", "out"], score: "out.p" })).toMatchObject({
      names: ["x"],
      outputs: [{ score: null }, { score: 0.5 }],
    });
  });

  test("a row that is nested too deeply, or that makes one column twice, is one rejection", async () => {
    const deep = `{"x":${"[".repeat(50_000)}${"]".repeat(50_000)}}`;
    const { rejections } = await read(`{"x":1}\n${deep}\n{"a.b":1,"a":{"b":2}}`);
    expect(rejections.map(({ reason }) => reason)).toEqual(["limit", "invalid"]);
  });

  test("a key that first appears late is not lost", async () => {
    const { features, outputs } = await read(`${'{"x":1}\n'.repeat(3000)}{"x":2,"y":3,"label":1}`);
    expect([features.at(-2), features.at(-1)]).toEqual([
      { x: 1, y: null },
      { x: 2, y: 3 },
    ]);
    expect(outputs.at(-1)).toEqual({ label: 1 });
  });
});

test("batches hold 2,048 rows, and fewer when the rows are huge", async () => {
  const sizes = async (content) => (await batchesIn(content)).map(({ decoded }) => decoded.batches[0].length);
  expect(await sizes(`a,b\n${"1,x\n".repeat(5000)}`)).toEqual([2048, 2048, 904]);
  expect(await sizes(`a,b\n${`1,${"x".repeat(1_000_000)}\n`.repeat(11)}`)).toEqual([9, 2]);
});
