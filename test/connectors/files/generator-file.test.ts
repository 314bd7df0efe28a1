import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { generatorBytes, readGeneratorFile } from "../../../connectors/files/generator-file.js";
import { InputError } from "../../../src/errors.js";
import { filled } from "../../../src/training/values.js";
import { storedPath } from "../../counterfactuals/generative/support.js";
import { fixture } from "../../models/support.js";
import { scratchFolder } from "../../support/scratch.js";

const good = readFileSync(storedPath("diffusion.generator"));
const fitted = await readGeneratorFile(storedPath("diffusion.generator"));
const changed = (at, byte) => Buffer.from(good).fill(byte, at, at + 1);

function read(bytes, folder = scratchFolder()) {
  writeFileSync(join(folder, "file"), bytes);
  return readGeneratorFile(join(folder, "file"));
}

test.each(["tvae", "diffusion"])("a %s generator survives writing and reading", async (method) => {
  const own = await readGeneratorFile(storedPath(`${method}.generator`), method);
  expect(await read(generatorBytes(own))).toEqual(own);
});

test.each([
  ["is empty", Buffer.alloc(0)],
  ["is not a generator", readFileSync(fixture("linear.onnx"))],
  ["is cut short", good.subarray(0, 5)],
  [`is cut short: it has 900 of ${good.length} bytes`, good.subarray(0, 900)],
  ["has version 2, and this Plumbline reads up to 1", changed(8, 2)],
  ["its checksum does not match", Buffer.concat([good, Buffer.from("\n")])],
  ["does not describe the network", generatorBytes({ ...fitted, hidden: [2048, 2048] })],
  ["does not describe the network", generatorBytes({ ...fitted, quantiles: [] })],
  ["does not describe the network", generatorBytes({ ...fitted, steps: 1e9 })],
  [
    "a weight is not a number",
    generatorBytes({
      ...fitted,
      layers: fitted.layers.map((own) => ({ ...own, bias: filled(own.bias.shape, () => NaN) })),
    }),
  ],
])("a file that %s is refused (%#)", async (message, bytes) => {
  await expect(read(bytes)).rejects.toThrow(message);
});

test("any changed byte is refused as bad input", async () => {
  const folder = scratchFolder();
  const places = fc.oneof(fc.nat(52), fc.nat(good.length - 1));
  const holds = fc.asyncProperty(places, fc.integer({ min: 1, max: 255 }), async (at, flips) => {
    await expect(read(changed(at, good[at] ^ flips), folder)).rejects.toThrow(InputError);
  });
  await fc.assert(holds, { seed: 1, numRuns: 40 });
});

test("so are another method, a folder, a path to nothing, and a file past the limit", async () => {
  const folder = scratchFolder();
  const huge = join(folder, "huge");
  await expect(readGeneratorFile(storedPath("tvae.generator"), "diffusion")).rejects.toThrow("holds a tvae generator");
  await expect(readGeneratorFile(folder)).rejects.toThrow("not a plain file");
  await expect(readGeneratorFile(huge)).rejects.toThrow(/Cannot read the generator .*huge/);
  writeFileSync(huge, good);
  truncateSync(huge, 257 * 2 ** 20);
  await expect(readGeneratorFile(huge)).rejects.toThrow("limit of 256 MiB");
});
