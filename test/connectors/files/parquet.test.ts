// The fixtures come from test/fixtures/files/generate.py, which also holds the expected values.
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { readBatches } from "../../../connectors/files/file-source.js";
import { InputError } from "../../../src/errors.js";
import { scratchFolder } from "../../support/scratch.js";
import { collect, fileOf, fixture, flatten, LOANS, read, readPath, settingsOf, valuesOf } from "./support.js";

const clean = valuesOf(await readPath(fixture("loans.csv"), LOANS));

test.each(["snappy", "gzip", "zstd", "brotli", "lz4", "indexed", "pages", "v2", "int96", "polars", "duckdb"])(
  "%s.parquet reads as the same table's CSV does",
  async (name) => {
    const rows = valuesOf(await readPath(fixture(`${name}.parquet`), LOANS));
    expect(rows).toEqual(clean);
    expect([rows.ids.length, rows.ids[0], rows.times[0]]).toEqual([
      40,
      "9007199254740993",
      Date.parse("2026-03-04T10:15:00.250Z"),
    ]);
  },
);

test("gzipped or piped, it is read from a copy that leaves nothing behind", async () => {
  const bytes = readFileSync(fixture("snappy.parquet"));
  const packed = fileOf(gzipSync(bytes));
  const temporary = scratchFolder();
  vi.stubEnv("TMPDIR", temporary);
  onTestFinished(() => vi.unstubAllEnvs());
  expect(valuesOf(await readPath(packed, LOANS))).toEqual(clean);
  expect(valuesOf(await read(bytes, LOANS))).toEqual(clean);
  expect(readdirSync(temporary)).toEqual([]);
  vi.stubEnv("TMPDIR", `${temporary}/absent`);
  await expect(readPath(packed)).rejects.toThrow("Set TMPDIR");
  expect(valuesOf(await readPath(fixture("snappy.parquet"), LOANS))).toEqual(clean);
});

test("each type keeps its value", async () => {
  const { features, names } = await readPath(fixture("types.parquet"));
  expect(Object.fromEntries(names.map((name) => [name, features.map((row) => row[name])]))).toEqual({
    price: [-12.34, null],
    spark: [1234.56789, 0.3],
    key: ["123456789012345678901234567890", 7],
    signed: ["-9223372036854775808", 2 ** 53 - 1],
    unsigned: ["18446744073709551615", 1],
    word: [2 ** 32 - 1, null],
    half: [0.5, -2],
    edge: [null, -Infinity],
    day: ["2026-03-04", null],
    nanos: ["2026-03-04T10:15:00.250Z", null],
    zoned: ["2026-03-04T10:15:00.250Z", null],
    bytes: ["ff00", "ok"],
    nothing: [null, null],
  });
});

test("structs, lists and maps become columns named by their paths", async () => {
  const none = { "user.age": null, "user.home.city": null, "vector.0": null, "vector.1": null, "tags.a": null };
  expect((await readPath(fixture("nested.parquet"))).features).toEqual([
    { ...none, "vector.0": 0.1, "vector.1": Infinity, "tags.a": "9007199254740993" },
    { ...none, "user.age": 41, "user.home.city": "Oslo" },
    { ...none, "vector.0": 3 },
  ]);
});

test("rows with a struct of features are events", async () => {
  const events = (await readPath(fixture("events.parquet"))).messages.map(({ value }) => JSON.parse(value));
  expect(events.map(({ id }) => id)).toEqual(clean.ids);
  expect(events.map(({ features }) => ({ ...features, owner: String(features.owner) }))).toEqual(clean.features);
});

test("progress rises to 1", async () => {
  const fractions = [];
  await collect(readBatches(fixture("pages.parquet"), settingsOf(), { onProgress: (done) => fractions.push(done) }));
  expect(fractions).toEqual([25 / 40, 1]);
});

test("a file with no rows, cut short or with a wrong checksum is refused by name", async () => {
  await expect(readPath(fixture("empty.parquet"))).rejects.toThrow("no rows");
  const bytes = readFileSync(fixture("pages.parquet"));
  await expect(read(bytes.subarray(0, -20))).rejects.toThrow("Parquet file is damaged or cut short");
  bytes[bytes.indexOf("clerk")] ^= 1;
  await expect(read(bytes)).rejects.toThrow("checksum");
});

test("a damaged file gives rows or an InputError", async () => {
  const files = ["snappy", "zstd", "lz4", "v2", "nested", "types"].map((name) =>
    readFileSync(fixture(`${name}.parquet`)),
  );
  const damage = fc.array(fc.tuple(fc.noBias(fc.nat(100_000)), fc.nat(255)), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...files), damage, async (file, changes) => {
      const bytes = Buffer.from(file);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const outcome = await collect(readBatches(fileOf(bytes), settingsOf())).then(flatten, (error) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
      else expect(outcome.lines.length + outcome.rejections.length).toBeOneOf([2, 3, 40]);
    }),
    { seed: 20260304, numRuns: 150 },
  );
});
