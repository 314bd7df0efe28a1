import { join } from "node:path";
import { PassThrough } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { batchesOf, FileSource, readBatches } from "../../../connectors/files/file-source.js";
import { InputError } from "../../../src/errors.js";
import { LIMITS } from "../../../src/events/limits.js";
import { scratchFolder } from "../../support/scratch.js";
import { collect, fileOf, flatten, read, settingsOf } from "./support.js";

const EVENT = '{"features":{"age":41},"score":0.3}';
const readPath = async (path, options = {}) => flatten(await collect(readBatches(path, settingsOf(), options)));

function fakeStandardInput() {
  const stream = new PassThrough();
  const spy = vi.spyOn(process, "stdin", "get").mockReturnValue(stream);
  onTestFinished(() => spy.mockRestore());
  return stream;
}

describe("events", () => {
  test("lines go on undecoded under their line numbers, without the blank ones", async () => {
    const [label, readTime] = ['{"id":"r1","label":1}', expect.any(Function)];
    expect((await read(`\n${label}\r\n \n{torn\n${EVENT}`)).messages).toEqual([
      { offset: 2, value: label, readTime },
      { offset: 4, value: "{torn", readTime },
      { offset: 5, value: EVENT, readTime },
    ]);
  });

  test("labels and updates alone are events too", async () => {
    const { messages } = await read('{"id":"r1","model":"m","label":1}\n{"model":"m","version":"8","uri":"m.onnx"}');
    expect(messages).toHaveLength(2);
  });

  test("a line in a legacy code page is a rejection that names --encoding", async () => {
    const content = Buffer.from(`${EVENT}\n${EVENT.replace("age", "âge")}\n`, "latin1");
    expect((await read(content)).rejections).toMatchObject([
      { position: 2, detail: expect.stringContaining("--encoding") },
    ]);
    expect((await read(content, { encoding: "latin1" })).messages[1].value).toContain("âge");
  });

  test("the size limit is exact", async () => {
    const lines = [0, 1].map((extra) => EVENT.padEnd(LIMITS.eventBytes + extra));
    const { messages, rejections } = await read(lines.join("\n"));
    expect([messages.length, rejections.length, rejections[0].position]).toEqual([1, 1, 2]);
  });

  test("a line longer than any buffer could hold is one rejection", async () => {
    async function* chunks() {
      yield Buffer.from(`${EVENT}\n`);
      const filler = Buffer.alloc(2 ** 20, "x");
      for (let mebibytes = 0; mebibytes < 4200; mebibytes++) yield filler;
      yield Buffer.from(`\n${EVENT}`);
    }
    expect(flatten(await collect(batchesOf(chunks(), settingsOf())))).toMatchObject({
      messages: [{ offset: 1 }, { offset: 3 }],
      rejections: [{ reason: "oversized", position: 2 }],
    });
  });
});

test("gzip is known by its bytes, in a file and on standard input", async () => {
  const packed = gzipSync("a,b\n1,x\n");
  expect((await readPath(fileOf(packed))).features).toEqual([{ a: 1, b: "x" }]);
  fakeStandardInput().end(packed);
  expect((await readPath("-")).features).toEqual([{ a: 1, b: "x" }]);
  await expect(readPath("-")).rejects.toThrow("only once");
});

test("progress rises to 1", async () => {
  const fractions = [];
  await readPath(fileOf(`${EVENT}\n`.repeat(10_000)), { onProgress: (fraction) => fractions.push(fraction) });
  expect(fractions.length).toBeGreaterThan(3);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBe(1);
});

test.each([
  ["a missing file", () => join(scratchFolder(), "absent.csv"), "no such file"],
  ["a directory", scratchFolder, "directory"],
  ["an empty file", () => fileOf(""), "empty"],
  ["blank lines", () => fileOf("\ufeff \n\n"), "empty"],
  ["bare delimiters", () => fileOf(",,\n,,\n"), "no values"],
  ["a binary file", () => fileOf(Buffer.from(Array.from({ length: 999 }, (_, i) => (i * 37) % 256))), "binary"],
  ["Parquet", () => fileOf("PAR1\x15\x04"), "Parquet"],
  ["a workbook", () => fileOf("PK\x03\x04"), "Excel"],
  ["a web page", () => fileOf("<!DOCTYPE html>\n<title>Sign in</title>"), "HTML"],
  ["gzip cut short", () => fileOf(gzipSync("a,b\n1,2\n").subarray(0, -6)), "cut short"],
])("%s is refused by name", async (_, makePath, cause) => {
  const path = makePath();
  for (const expected of [InputError, `${path}: `, cause]) await expect(readPath(path)).rejects.toThrow(expected);
});

describe("FileSource", () => {
  test("it waits for the sink, and holds windows open until the end", async () => {
    const calls = [];
    const sink = {
      setBacklog: (partition, messages) => calls.push(`${partition} ${messages}`),
      push: async ({ messages }) => {
        calls.push(messages.length);
        await new Promise(setImmediate);
        calls.push("done");
      },
    };
    await new FileSource(fileOf(`${EVENT}\n`.repeat(3000)), settingsOf()).run(sink, new AbortController().signal);
    expect(calls).toEqual(["file Infinity", 2048, "done", 952, "done", "file 0"]);
  });

  test("it reads only a little ahead of the sink, and stops on abort", async () => {
    const abort = new AbortController();
    const onProgress = vi.fn();
    const sink = { setBacklog: () => {}, push: vi.fn(async () => abort.abort()) };
    await new FileSource(fileOf(`${EVENT}\n`.repeat(100_000)), settingsOf(), { onProgress }).run(sink, abort.signal);
    expect(sink.push).toHaveBeenCalledOnce();
    expect(onProgress.mock.lastCall[0]).toBeLessThan(0.1);
  });

  test("an abort ends the wait for a silent standard input", async () => {
    const input = fakeStandardInput();
    const abort = new AbortController();
    const running = new FileSource("-", settingsOf()).run({ setBacklog: () => {} }, abort.signal);
    await new Promise(setImmediate);
    abort.abort();
    await running;
    expect(input.destroyed).toBe(true);
  });
});
