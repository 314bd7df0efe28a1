import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { batchesOf, readBatches } from "../../../connectors/files/file-source.js";
import { JsonSplitter } from "../../../connectors/files/json/splitter.js";
import { InputError } from "../../../src/errors.js";
import { LIMITS } from "../../../src/events/limits.js";
import { batchesIn, collect, fileOf, fixture, LOANS, read, readPath, settingsOf, valuesOf } from "./support.js";

const RUNS = { seed: 20260304, numRuns: 200 };
const ROWS = [
  { age: 41, job: "clerk" },
  { age: 35, job: "chef" },
];
const LIST = JSON.stringify(ROWS);
const EVENT = { features: { age: 41 }, score: 0.3 };
const pretty = (value) => JSON.stringify(value, null, 2);
const clean = valuesOf(await readPath(fixture("loans.csv"), LOANS));

describe("as pandas writes it", () => {
  test.each(["records", "columns", "index", "split", "table", "lists", "tight"])(
    "%s.json reads as the same table's CSV does: plain, gzipped and in UTF-16",
    async (name) => {
      const path = fixture(`${name}.json`);
      const text = readFileSync(path, "utf8");
      for (const file of [path, fileOf(gzipSync(text)), fileOf(Buffer.from(`\ufeff${text}`, "utf16le"))]) {
        expect(valuesOf(await readPath(file, LOANS))).toEqual(clean);
      }
    },
  );

  test("values.json has numbered columns", async () => {
    const { names, ids, outputs } = await readPath(fixture("values.json"), { id: "0", time: "1", score: "7" });
    expect([names.join(), ids, outputs]).toEqual(["2,3,4,5,6", clean.ids, clean.outputs]);
  });

  test.each(["columns", "index", "table"])("the index of %s.json is a column when an option names it", async (name) => {
    expect((await readPath(fixture(`${name}.json`), { id: "index" })).ids.slice(0, 2)).toEqual(["0", "1"]);
  });
});

test.each([
  ["an indented list", pretty(ROWS)],
  ["a list with an object on each line", `[\n${JSON.stringify(ROWS[0])}\n,\n${JSON.stringify(ROWS[1])}\n]`],
  ["a list under a comment", `// exported today\n${pretty(ROWS)}`],
  ["a wrapper in a Markdown fence", `\`\`\`json\n{"rows":${LIST}}\n\`\`\`\n`],
  ["a list with a last comma", LIST.replace("]", ",]")],
  ["indented objects one after another", ROWS.map(pretty).join("\n")],
  ["objects with no line between them", LIST.slice(1, -1).replace("},{", "}{")],
  ["a list on each line", ROWS.map((row) => JSON.stringify([row])).join("\n")],
  ["a wrapper", pretty({ count: 2, errors: [], tags: ["a"], loans: ROWS, next: null })],
  ["a deep wrapper", `{"meta":{"links":[{"a":1}]},"result":{"rows":${LIST}}}`],
  ["a wrapper around columns", '{"ok":true,"data":{"age":{"0":41,"1":35},"job":{"0":"clerk","1":"chef"}}}'],
  ["rows before their names", '{"dataframe_split":{"data":[[41,"clerk"],[35,"chef"]],"columns":["age","job"]}}'],
  ["lists under a list of names", '[["age","job"],[41,"clerk"],[35,"chef"]]'],
  ["rows under text ids", JSON.stringify({ ann: ROWS[0], bo: ROWS[1] })],
  ["columns of text ids", '{"age":{"ann":41,"bo":35},"job":{"ann":"clerk","bo":"chef"}}'],
])("%s is a table", async (_, text) => {
  expect(await read(text)).toMatchObject({ features: ROWS, lines: [1, 2], rejections: [] });
});

test.each([
  ["a list", JSON.stringify([EVENT, EVENT]), 2],
  ["a wrapper", pretty({ events: [EVENT, EVENT] }), 2],
  ["an object by id", pretty({ a: EVENT, b: EVENT }), 2],
  ["one indented object", pretty(EVENT), 1],
])("events in %s go on as messages", async (_, text, count) => {
  expect((await read(text)).messages.map(({ value }) => JSON.parse(value))).toEqual(Array(count).fill(EVENT));
});

test("with a field mapping, records are messages; a reference or flat Parquet that it does not fit is a table", async () => {
  const mapped = { ...settingsOf(), mappings: [{ features: "input", score: "p" }] };
  const asReference = { ...mapped, namesAreOptional: true };
  const isTable = async (path, settings) => "decoded" in (await collect(readBatches(path, settings)))[0];
  expect(await isTable(fileOf('[{"input":{"age":41},"p":0.3}]'), asReference)).toBe(false);
  expect(await isTable(fileOf(LIST), mapped)).toBe(false);
  expect(await isTable(fileOf(LIST), asReference)).toBe(true);
  expect(await isTable(fixture("snappy.parquet"), mapped)).toBe(true);
});

test("records in a wire format go on as messages", async () => {
  expect((await read('[{"captureData":{}},{"captureData":{}}]')).messages).toHaveLength(2);
});

test.each([
  [`{"train":${LIST},"test":${LIST}}`, "--records train or --records test", { records: "test" }, ROWS],
  [
    '{"a":{"x":1,"y":2},"b":{"x":3,"y":4}}',
    "--orient columns",
    { orient: "index" },
    [
      { x: 1, y: 2 },
      { x: 3, y: 4 },
    ],
  ],
  [
    '{"a":{"x":1,"y":2},"b":{"x":3,"y":4}}',
    "--orient index",
    { orient: "columns" },
    [
      { a: 1, b: 3 },
      { a: 2, b: 4 },
    ],
  ],
  ['[["job"],["chef"]]', "--header-line 1", { headerLine: 1 }, [{ job: "chef" }]],
])("%s asks for %s", async (text, question, answer, features) => {
  await expect(read(text)).rejects.toThrow(question);
  expect((await read(text, answer)).features).toEqual(features);
});

test.each([
  ["[]", {}, "no records"],
  ['{"data":[],"count":0}', {}, "no records"],
  ["[1,2]", {}, "bare values"],
  [pretty(ROWS).slice(0, -9), {}, "line 6: the JSON is cut short"],
  [pretty(ROWS).replace('clerk"', "clerk"), {}, "line 4: a quote"],
  [`${LIST} done`, {}, "text outside"],
  ['{"a":[1,2,3],"b":[1,2]}', {}, "differ in length"],
  ['{"a":{"0":1,"1":2},"b":{"1":1,"0":2}}', {}, "same rows in the same order"],
  ['{"columns":["a","a"],"data":[[1,2]]}', {}, 'two columns are named "a"'],
  [`{"result":{"rows":${LIST}}}`, { records: "result.row" }, 'Did you mean "result.rows"?'],
])("%j is refused with its cause", (text, settings, cause) => expect(read(text, settings)).rejects.toThrow(cause));

test("a bad record is one rejection", async () => {
  const huge = JSON.stringify({ a: "x".repeat(LIMITS.eventBytes) });
  const { features, rejections } = await read(`[{"a":1},{"a":oops},null,${huge},[1],{"a":2}]`);
  expect(features).toEqual([{ a: 1 }, { a: 2 }]);
  expect(rejections.map(({ position, reason }) => `${position} ${reason}`).join()).toBe(
    "2 malformed,3 malformed,4 oversized,5 malformed",
  );
  expect((await read('{"columns":["a","b"],"data":[[1,2],[3]]}')).rejections).toMatchObject([{ position: 2 }]);
});

test("a list gives rows long before it ends", async () => {
  let chunks = 0;
  async function* endless() {
    yield Buffer.from("[");
    for (; ; chunks++) yield Buffer.from('{"age":41,"job":"clerk"},'.repeat(4000));
  }
  for await (const batch of batchesOf(endless(), settingsOf())) {
    expect(batch.decoded.batches[0].length).toBe(2048);
    break;
  }
  expect(chunks).toBeLessThan(25);
});

test("long columns stay in step, and progress rises to 1", async () => {
  const cells = (cell) => Object.fromEntries(Array.from({ length: 5000 }, (_, row) => [row, cell(row)]));
  const path = fileOf(
    JSON.stringify({ n: cells((row) => row), text: cells((row) => "x".repeat(row % 90) + row + "é") }),
  );
  const { features } = await readPath(path);
  expect(features.filter(({ n, text }) => text.replace(/^x*/, "") === `${n}é`)).toHaveLength(5000);
  const fractions = [];
  await collect(readBatches(path, settingsOf(), { onProgress: (done) => fractions.push(done) }));
  expect([fractions, fractions.at(-1)]).toEqual([fractions.toSorted((a, b) => a - b), 1]);
});

test("in any chunks, a list is cut into the items that JSON.parse finds", () => {
  const items = fc.array(fc.jsonValue({ stringUnit: fc.constantFrom(...'a"\\[]{},:\né😀') }));
  fc.assert(
    fc.property(items, fc.nat(2), fc.integer({ min: 1, max: 9 }), (values, indent, step) => {
      const bytes = Buffer.from(JSON.stringify(values, null, indent));
      const splitter = new JsonSplitter();
      const pieces = [];
      for (let at = 0; at < bytes.length; at += step) pieces.push(...splitter.split(bytes.subarray(at, at + step)));
      splitter.end();
      expect(pieces.map((piece) => JSON.parse(piece.bytes))).toEqual(JSON.parse(bytes));
      for (const piece of pieces) expect(bytes.subarray(piece.start, piece.end).equals(piece.bytes)).toBe(true);
    }),
    RUNS,
  );
});

test("any JSON, whole or damaged, gives batches or an InputError and leaves prototypes alone", async () => {
  const key = fc.constantFrom("data", "columns", "schema", "index", "features", "__proto__", "0", "1", "a", "");
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 4 }, fc.constantFrom("1", '"a"', "null", "NaN"), tie("list"), tie("object")),
    list: fc.array(tie("value"), { maxLength: 3 }).map((items) => `[${items}]`),
    object: fc
      .array(fc.tuple(key, tie("value")), { maxLength: 3 })
      .map((all) => `{${all.map(([k, v]) => `"${k}":${v}`)}}`),
  }));
  const settings = fc.constantFrom(
    {},
    {},
    { records: "data" },
    { orient: "columns" },
    { orient: "index", id: "index" },
  );
  const damage = fc.tuple(fc.nat(60), fc.constantFrom("", "", "", ...'"{}[],:\n'));
  await fc.assert(
    fc.asyncProperty(value, damage, settings, async (text, [at, stray], options) => {
      const outcome = await batchesIn(text.slice(0, at) + stray + text.slice(at), options).catch((error) => error);
      if (!Array.isArray(outcome) && !(outcome instanceof InputError)) throw outcome;
      expect(Object.keys(Object.prototype)).toEqual([]);
    }),
    { ...RUNS, numRuns: 600 },
  );
});
