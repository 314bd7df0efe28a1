import { copyFileSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { auditFiles } from "../../../agent/audit-worker/audit-files.js";
import { layerOf } from "../../../agent/config/layer.js";
import { resolveConfig } from "../../../agent/config/resolve.js";
import { explain } from "../../../agent/index.js";
import { formatExplainReport } from "../../../agent/output/format-explain.js";
import { filesOf, unpackJob } from "../../../agent/service/replica/shipped-job.js";
import { trainFromConfig } from "../../../agent/train/train.js";
import { readGeneratorFile } from "../../../connectors/files/generator-file.js";
import { CHECK_NAMES } from "../../../src/audit/policy.js";
import { auditSettingsSchema } from "../../../src/audit/settings.js";
import { synthesiserOf } from "../../../src/counterfactuals/generative/synthesiser.js";
import { silentLogger } from "../../../src/logger.js";
import { columnOf } from "../../../src/models/rows.js";
import { mean } from "../../../src/stats/descriptive.js";
import { staff, storedPath, writeCsv } from "../../counterfactuals/generative/support.js";
import { batchOf, fixture, fixtureJson } from "../../models/support.js";
import { scratchFolder } from "../../support/scratch.js";

const { numbers } = fixtureJson("expected.json").tables;
const TINY = { hidden: [16], latent: 8, steps: 4, rate: 0.02 };

async function train(records, settings, generator = {}) {
  const folder = scratchFolder();
  const [data, out] = [writeCsv(join(folder, "rows.csv"), records), join(folder, "out")];
  const file = layerOf({ data, train: { out, epochs: 20, ...settings, generator: { ...TINY, ...generator } } });
  const steps = [];
  const report = await trainFromConfig(resolveConfig({ file }), silentLogger, (step) => steps.push(step)).catch(
    (error) => Promise.reject(existsSync(out) ? new Error("A file was left.") : error),
  );
  return { report, data, out, steps };
}

test("a trained TVAE is fixed by its seed, explains rows, and reaches an audit worker's machine", async () => {
  const { report, data, out, steps } = await train(numbers, { method: "tvae" });
  expect(report.epochs.at(-1).loss).toBeLessThan(report.epochs[0].loss / 2);
  expect(steps).toContainEqual(expect.stringMatching(/^epoch 20 of 20, loss /));
  const again = async (seed) => readFileSync((await train(numbers, { method: "tvae", seed })).out);
  expect([(await again(1)).equals(readFileSync(out)), (await again(2)).equals(readFileSync(out))]).toEqual([
    true,
    false,
  ]);

  const asked = { model: fixture("linear.onnx"), data, rows: "0-3", audit: { device: "cpu", immutable: ["d"] } };
  const explained = await explain({ ...asked, explain: { method: "tvae", generator: out, candidates: 300 } });
  expect(explained.generator).toMatchObject({ method: "tvae", fromFile: true, candidates: 300, conditioning: "auto" });
  expect(formatExplainReport(explained)).toMatch(/; approximate conditioning\)[^]*of 4 counterfactuals rest on approx/);
  const other = explain({ ...asked, explain: { method: "tvae", generator: storedPath("tvae.generator") } });
  await expect(other).rejects.toThrow('no column for "a", "b", "c"');

  const model = join(scratchFolder(), "model.onnx");
  copyFileSync(asked.model, model);
  const checks = Object.fromEntries(
    CHECK_NAMES.filter((name) => !/^realistic/.test(name)).map((name) => [name, "off"]),
  );
  const own = { device: "cpu", generator: out, checks, minRows: 5, realistic: { candidates: 300 } };
  const settings = auditSettingsSchema.parse(own);
  const job = { baseline: model, candidate: model, rows: batchOf(numbers), kinds: new Map(), protected: [], settings };
  const there = join(scratchFolder(), "job");
  mkdirSync(there);
  const shipped = await unpackJob({ job, files: await filesOf(job) }, there);
  expect(shipped.settings.generator).toContain(there);
  expect((await auditFiles(shipped)).checks.find(({ name }) => name === "realistic-recourse")).toMatchObject({
    status: "pass",
    summary: expect.stringContaining("The tvae generator drew 300"),
  });
}, 120_000);

test("diffusion stops early, and draws conditional labels in their own shares when class 1 is the larger", async () => {
  const records = staff(300);
  const settings = { labels: "conditional", schedule: "cosine", steps: 4, patience: 5 };
  const { report, out } = await train(records, { method: "diffusion", epochs: 200 }, settings);
  const losses = report.epochs.map(({ validationLoss }) => validationLoss);
  expect(losses.indexOf(Math.min(...losses))).toBe(losses.length - 6);
  expect(report.rows).toEqual({ trained: 270, heldOut: 30 });
  const fitted = await readGeneratorFile(out);
  const rows = (await synthesiserOf(fitted)).draw(500, 1);
  const [jobs, labels] = [2, 5].map((j) => Array.from(columnOf(rows, j), (level) => fitted.columns[j].levels[level]));
  expect(mean(labels.map(Number))).toBeCloseTo(mean(records.map(({ label }) => label)), 1);
  // Independent columns would agree in 58% of the rows.
  expect(mean(jobs.map((job, i) => Number((job === "clerk") === (labels[i] === "1"))))).toBeGreaterThan(0.8);
}, 120_000);

const wide = Array.from({ length: 70 }, (_, i) =>
  Object.fromEntries([...Array(70).keys()].map((j) => [`f${j}`, `v${i}`])),
);

test.each([
  ["at least 10 rows", numbers.slice(0, 9), {}],
  ["need a column of classes", numbers, { labels: "conditional" }],
  ["at most 4096. Leave some out", wide, {}],
])("training is refused, and writes nothing: %s", async (message, records, generator) => {
  await expect(train(records, { method: "diffusion" }, generator)).rejects.toThrow(message);
});
