import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { splitRows } from "../../../connectors/files/csv-rows.js";
import { NumberReader } from "../../../connectors/files/numbers.js";
import { InputError } from "../../../src/errors.js";
import { batchesIn, read } from "./support.js";

const RUNS = { seed: 20260304, numRuns: 300 };
const textOf = (pieces, maxLength) => fc.string({ unit: fc.constantFrom(...pieces), maxLength, size: "max" });
const outcomeOf = (promise) =>
  promise.catch((error) => {
    if (error instanceof InputError) return error.message;
    throw error;
  });

test("well-formed rows split as csv-parse splits them", () => {
  const cell = fc.oneof(
    textOf(["a", "1", "é"], 3),
    textOf(["a", ",", '""', "\n", " "], 5).map((text) => `"${text}"`),
  );
  const rows = fc.array(fc.tuple(fc.constant("k"), cell, cell, cell), { minLength: 1 });
  fc.assert(
    fc.property(rows, (cells) => {
      const text = cells.map((row) => row.join()).join("\n");
      const lines = text.split("\n").map((text, index) => ({ text, number: index + 1, fault: null }));
      expect(splitRows(lines, ",", true, 4).rows.map((row) => row.cells)).toEqual(parse(text));
    }),
    RUNS,
  );
});

test("the quick path gives exactly the number that Number gives", () => {
  const reader = new NumberReader("point", undefined);
  fc.assert(
    fc.property(fc.stringMatching(/^-?(0|[1-9]\d{0,8})\.\d{1,12}$/), (text) => {
      expect(reader.quick(text)).toBe(Number(text));
    }),
    { ...RUNS, numRuns: 3000 },
  );
});

/** Each file has a reader of times of its own, so those are compared by what they make of a date. */
const comparable = (batch) => ({
  ...batch,
  messages: batch.messages?.map((message) => ({ ...message, readTime: message.readTime("2026-03-04") })),
});

test("any text gives batches or an InputError, the same in any chunks", async () => {
  const pieces = [
    ...',;\t"\n\n\n\r {}[:é€1a',
    "0.5",
    "1,5",
    "score",
    "3/4/26",
    '{"a":1}\n',
    '{"features":{}}\n',
    "sep=",
  ];
  const content = fc.tuple(fc.constantFrom("", "a,b\n1,x\n2,y\n"), textOf(pieces, 60)).map((parts) => parts.join(""));
  const settings = fc.constantFrom({}, { time: "a" }, { headerLine: 2 }, { delimiter: " " });
  await fc.assert(
    fc.asyncProperty(content, settings, fc.integer({ min: 1, max: 9 }), async (text, options, chunkBytes) => {
      const outcomeIn = (bytes) => outcomeOf(batchesIn(text, options, bytes).then((all) => all.map(comparable)));
      expect(await outcomeIn(chunkBytes)).toEqual(await outcomeIn(undefined));
    }),
    { ...RUNS, numRuns: 500 },
  );
});

test("any bytes give batches or an InputError", async () => {
  await fc.assert(
    fc.asyncProperty(fc.uint8Array({ maxLength: 200 }), async (bytes) => {
      expect(await outcomeOf(batchesIn(bytes))).toSatisfy((outcome) => Array.isArray(outcome) || /\.$/.test(outcome));
    }),
    RUNS,
  );
});

test.each(["utf8", "utf16le"])("past the sample too, %s batches do not depend on the chunks", async (encoding) => {
  const rows = Array.from({ length: 4500 }, (_, i) => [`${i},"€\r\n😀",1.5`, `${i},"stray,2`, `${i},é,3`][i % 3]);
  const content = Buffer.from(`\ufeffa,b,c\r\n${rows.join("\r\n")}`, encoding);
  const whole = await batchesIn(content, {}, content.length);
  expect(whole.map(({ decoded }) => decoded.batches[0].length + decoded.rejections.length)).toEqual([2048, 2048, 404]);
  expect(await batchesIn(content, {}, 7)).toEqual(whole);
});

test("under a sound start, every damaged line is a row or a rejection", async () => {
  const line = fc.oneof(
    fc.constant("1,x,2"),
    textOf([",", "x", "1", " "], 8).map((text) => `7${text}`),
    fc.constant('1,"x,2'),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(line, { maxLength: 10 }), async (damaged) => {
      const { lines, rejections } = await read(["a,b,c", ...Array(30).fill("5,y,9"), ...damaged].join("\n"));
      const seen = [...lines, ...rejections.map(({ position }) => position)].sort((a, b) => a - b);
      expect(seen).toEqual(Array.from({ length: 30 + damaged.length }, (_, index) => index + 2));
    }),
    RUNS,
  );
});
