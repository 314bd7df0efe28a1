import { execFileSync, fork, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { getPriority } from "node:os";
import { fileURLToPath } from "node:url";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
// Workers run the built code, which starts in a fraction of the time that the sources take.
import { runAuditInWorker } from "../../../dist/agent/audit-worker/run-in-worker.js";
import { InputError } from "../../../dist/src/errors.js";
import { batchOf, fixture, fixtureJson } from "../../models/support.js";
import { describeWith } from "../../support/outside.js";
import { scratchFolder } from "../../support/scratch.js";
import { endlessJob, loanJob, recourseOf } from "./support.js";

// The real fork, watched, so that tests can signal the very child that the audit started.
vi.mock("node:child_process", async (original) => {
  const real = await original();
  return { ...real, fork: vi.fn(real.fork) };
});
const worker = () => vi.mocked(fork).mock.results.at(-1).value;
const isRunning = (pid) => /^\s*[^Z\s]/.test(spawnSync("ps", ["-o", "stat=", "-p", String(pid)]).stdout.toString());
const whenSearching = (act) => ({ onProgress: (step) => step === "cost-of-recourse" && act() });
afterEach(() => vi.unstubAllEnvs());

test("the demo's version 2 fails, in a process of lower priority that is gone afterwards", async () => {
  const fractions = [];
  let priority;
  const onProgress = (step, fraction) => {
    priority ??= getPriority(worker().pid);
    if (step === "cost-of-recourse") fractions.push(fraction);
  };
  const report = await runAuditInWorker(loanJob(), { onProgress });
  expect(report).toMatchObject({ verdict: "fail", device: "cpu", runtime: "onnxruntime-node" });
  expect(report.steps.map(({ name }) => name)).toEqual(["load models", "score rows", "cost-of-recourse"]);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBe(1);
  expect(priority).toBeGreaterThan(0);
  expect(isRunning(worker().pid)).toBe(false);
  expect(process.report.getReport().sharedObjects.join()).not.toContain("onnxruntime");
});

test("without onnxruntime-node it runs on onnxruntime-web and says how to get the faster one", async () => {
  const hook = `export const resolve = (name, context, next) => next(name === "onnxruntime-node" ? "absent" : name, context)`;
  const dataUrl = (code) => `data:text/javascript,${encodeURIComponent(code)}`;
  vi.stubEnv(
    "NODE_OPTIONS",
    `--import ${dataUrl(`import { register } from "node:module"; register("${dataUrl(hook)}")`)}`,
  );
  const report = await runAuditInWorker(loanJob({ device: "auto" }));
  expect(report).toMatchObject({ verdict: "fail", device: "cpu", runtime: "onnxruntime-web" });
  expect(report.notes.join()).toContain("npm install onnxruntime-node");
});

test("an unusable file is an InputError", async () => {
  await expect(runAuditInWorker({ ...loanJob(), candidate: fixture("expected.json") })).rejects.toThrow(InputError);
});

test("no rows are inconclusive", async () => {
  expect((await runAuditInWorker(loanJob({}, 0))).verdict).toBe("inconclusive");
});

test("a crash is inconclusive, and keeps the steps that were done", async () => {
  const report = await runAuditInWorker(
    endlessJob(),
    whenSearching(() => worker().kill("SIGKILL")),
  );
  expect(report).toMatchObject({ verdict: "inconclusive", summary: expect.stringContaining("SIGKILL") });
  expect(report.steps.map(({ name }) => name)).toEqual(["load models", "score rows", "unfinished"]);
});

test("a hang is inconclusive", async () => {
  const pending = runAuditInWorker(endlessJob({ timeBudgetSeconds: 0.1 }));
  worker().kill("SIGSTOP");
  expect(await pending).toMatchObject({ verdict: "inconclusive", summary: expect.stringContaining("ran out") });
  expect(isRunning(worker().pid)).toBe(false);
});

test("outgrowing the memory cap is inconclusive", async () => {
  const report = await runAuditInWorker(endlessJob({ maxMemoryMb: 64 }));
  expect(report).toMatchObject({ verdict: "inconclusive", summary: expect.stringContaining("64 MB") });
});

test("an abort kills the worker and rejects", async () => {
  const controller = new AbortController();
  const options = { signal: controller.signal, ...whenSearching(() => controller.abort(new Error("stop"))) };
  await expect(runAuditInWorker(endlessJob(), options)).rejects.toThrow("stop");
  expect(isRunning(worker().pid)).toBe(false);
});

test("a busy worker dies with its parent after kill -9", async () => {
  const script = fileURLToPath(new URL("parent.js", import.meta.url));
  const parent = spawn(process.execPath, [script], {
    stdio: ["ignore", "pipe", "inherit", "ipc"],
    serialization: "advanced",
  });
  parent.send(endlessJob({ timeBudgetSeconds: 100 }));
  onTestFinished(() => void parent.kill("SIGKILL"));
  await once(parent.stdout, "data");
  const pid = Number(execFileSync("pgrep", ["-P", String(parent.pid), "-f", "worker.js"]));
  expect(isRunning(pid)).toBe(true);
  parent.kill("SIGKILL");
  await vi.waitFor(() => expect(isRunning(pid)).toBe(false), { timeout: 30_000, interval: 100 });
});

function mlpJob(device) {
  const { settings } = loanJob({ device, rows: 6, minRows: 2, steps: 2, maxEvaluations: 100 });
  const rows = batchOf(fixtureJson("expected.json").tables.numbers);
  return {
    baseline: fixture("mlp.onnx"),
    candidate: fixture("linear.onnx"),
    rows,
    kinds: new Map(),
    protected: [],
    settings,
  };
}

test("a named device that is missing is an error", async () => {
  vi.stubEnv("CUDA_VISIBLE_DEVICES", "-1");
  await expect(runAuditInWorker(mlpJob("cuda"))).rejects.toThrow("The device cuda is not available");
});

describeWith(["webgpu"], "on a software GPU", () => {
  const useDriver = (path = "/usr/lib/chromium/vk_swiftshader_icd.json") => {
    vi.stubEnv("VK_ICD_FILENAMES", path);
    // Chromium's own Vulkan loader, since the system may have none.
    vi.stubEnv("LD_LIBRARY_PATH", "/usr/lib/chromium");
    vi.stubEnv("CUDA_VISIBLE_DEVICES", "-1");
  };

  test("WebGPU gives the CPU's costs, and auto passes it over for being slower", async () => {
    useDriver();
    const [onGpu, onAuto] = [await runAuditInWorker(mlpJob("webgpu")), await runAuditInWorker(mlpJob("auto"))];
    expect([onGpu.device, onAuto.device]).toEqual(["webgpu", "cpu"]);
    expect(recourseOf(onGpu).metrics.baselineCost).toBeCloseTo(recourseOf(onAuto).metrics.baselineCost, 3);
  });

  test("without a driver, webgpu is an error", async () => {
    useDriver(scratchFolder());
    await expect(runAuditInWorker(mlpJob("webgpu"))).rejects.toThrow("The device webgpu is not available");
  });
});
