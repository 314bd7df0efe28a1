import { afterEach, expect, test, vi } from "vitest";
import { auditFiles } from "../../../agent/audit-worker/audit-files.js";
// Workers run the built code, which starts in a fraction of the time that the sources take.
import { runAuditInWorker } from "../../../dist/agent/audit-worker/run-in-worker.js";
import { readOnnxFile } from "../../../connectors/onnx/onnx-file.js";
import { batchRows } from "../../../connectors/onnx/runner.js";
import { CHECK_POLICIES } from "../../../src/audit/policy.js";
import { auditSettingsSchema } from "../../../src/audit/settings.js";
import { numberColumn } from "../../../src/events/column.js";
import { batchOf } from "../../models/support.js";
import { describeWith, SOFTWARE_GPU } from "../../support/outside.js";
import { expected, exported, tables } from "./support.js";

afterEach(() => vi.unstubAllEnvs());

test("batches grow with the device and shrink with the widest layer", async () => {
  const { widestLayer } = await readOnnxFile(exported("torch-logits"));
  expect(widestLayer).toBe(72);
  expect(batchRows("webgpu", widestLayer)).toBeGreaterThan(batchRows("cpu", widestLayer));
  expect(batchRows("webgpu", 8192) * 8192 * Float32Array.BYTES_PER_ELEMENT).toBeLessThan(128 * 2 ** 20);
});

describeWith(["webgpu"], "on a software GPU", () => {
  const RUN = ["logged-scores", "decisions-changed", "cost-of-recourse"];
  const checks = Object.fromEntries(
    Object.keys(CHECK_POLICIES).map((name) => [name, RUN.includes(name) ? "enforced" : "off"]),
  );
  const byPyTorch = Float64Array.from(expected["torch-sigmoid"].probabilities, ([, positive]) => positive);
  const jobOn = (device) => ({
    baseline: exported("torch-sigmoid"),
    candidate: exported("torch-legacy-view"),
    rows: { ...batchOf(tables.numbers), outputs: new Map([["score", numberColumn(byPyTorch)]]) },
    kinds: new Map(),
    protected: [],
    settings: auditSettingsSchema.parse({ device, checks, rows: 6, minRows: 5, steps: 2, maxEvaluations: 400 }),
  });

  test("an audit of two PyTorch MLPs gives PyTorch's scores and the CPU's findings", async () => {
    for (const [name, value] of Object.entries(SOFTWARE_GPU)) vi.stubEnv(name, value);
    // The driver is chosen when a process starts, so the GPU's audit needs one of its own.
    const [onGpu, onCpu] = [await runAuditInWorker(jobOn("webgpu")), await auditFiles(jobOn("cpu"))];
    expect([onGpu.device, onCpu.device]).toEqual(["webgpu", "cpu"]);
    expect(onGpu.verdict).toBe(onCpu.verdict);
    const metricsOf = (report, check) => report.checks.find(({ name }) => name === check).metrics;
    expect(metricsOf(onGpu, "logged-scores").baselineScoreAgreement).toBe(1);
    expect(metricsOf(onGpu, "decisions-changed")).toEqual(metricsOf(onCpu, "decisions-changed"));
    for (const cost of ["baselineCost", "candidateCost"]) {
      expect(metricsOf(onCpu, "cost-of-recourse")[cost]).toBeGreaterThan(0);
      expect(metricsOf(onGpu, "cost-of-recourse")[cost]).toBeCloseTo(metricsOf(onCpu, "cost-of-recourse")[cost], 3);
    }
  }, 180_000);
});
