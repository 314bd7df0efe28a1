import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readBatches } from "../../../connectors/files/file-source.js";
import { scratchFolder } from "../../support/scratch.js";
import { collect, fixture, readPath, settingsOf } from "./support.js";

const parquet = (name) => readFileSync(fixture(`${name}.parquet`));
const EVENT = '{"features":{"a":1},"score":0.5}';

function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

test("Parquet parts are one table, with the columns in their folders' names", async () => {
  const folder = folderOf({
    _SUCCESS: "{}",
    "site=S%C3%A3o%20Paulo/.part-0.parquet.crc": "crc",
    "site=S%C3%A3o%20Paulo/part-0.parquet": parquet("snappy"),
    "site=7/part-0.parquet": parquet("zstd"),
    "site=__HIVE_DEFAULT_PARTITION__/part-0.parquet": parquet("gzip"),
  });
  const { features } = await readPath(fixture("snappy.parquet"));
  const expected = [null, 7, "São Paulo"].flatMap((site) => features.map((row) => ({ ...row, site })));
  expect((await readPath(folder)).features).toEqual(expected);

  const fractions = [];
  await collect(readBatches(folder, settingsOf(), { onProgress: (done) => fractions.push(done) }));
  expect([fractions, new Set(fractions).size > 3]).toEqual([fractions.toSorted((a, b) => a - b), true]);
});

test("text parts are read in the order of their numbers, each in its own encoding, and their lines run on", async () => {
  const table = await readPath(
    folderOf({
      "part-10.csv": Buffer.from("\ufeffa,b\r\n3,z\r\n", "utf16le"),
      "part-2.csv.gz": gzipSync("a,b\n2,y"),
      "part-1.csv": "a,b\n1,x",
      "part-0.csv": "",
    }),
  );
  expect(table).toMatchObject({ features: [{ a: 1 }, { a: 2 }, { a: 3, b: "z" }], lines: [2, 4, 6], rejections: [] });
  const { messages } = await readPath(
    folderOf({ "day=4/10/a.jsonl": EVENT, "day=4/11/a.jsonl": `${EVENT}\n${EVENT}` }),
  );
  expect(messages.map(({ offset }) => offset)).toEqual([1, 2, 3]);
});

test.each([
  [{ "a.csv": "a,b\n1,2", "b.csv": "b,a\n2,1" }, "b.csv: it differs from a.csv in its header"],
  [{ a: parquet("snappy"), b: parquet("types") }, "b: it differs from a in its columns"],
  [{ a: parquet("snappy"), b: "a,b\n1,2" }, "in its format"],
  [{ a: parquet("snappy"), b: parquet("snappy").subarray(0, 99) }, "b: the Parquet file is damaged"],
  [{ "site=7/a.csv": "a,b\n1,2" }, 'the column "site"'],
  [{ a: parquet("snappy"), "_delta_log/0.json": "{}" }, "Delta Lake"],
  [{ "a.json": '[{"a":1}]' }, "a.json: a JSON document"],
])("a folder that is not one table is refused: %#", (files, cause) =>
  expect(readPath(folderOf(files))).rejects.toThrow(cause),
);
