// The whole agent, with a stand-in for the worker that records what it is given. worker.test.ts has the real one.
import { once } from "node:events";
import { readFileSync, rmSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { beforeEach, expect, test, vi } from "vitest";
import { buildLedgerInWorker, runAuditInWorker } from "../../../agent/audit-worker/run-in-worker.js";
import { cellAt } from "../../../src/events/column.js";
import { labelOf, modelBytes, put, serve, serveFiles, WEIGHTS } from "../../connectors/registries/support.js";
import { until } from "../../support/agent.js";
import { configOf } from "../../support/events.js";
import { auditingAgent, eventsOf, workplace } from "./support.js";

vi.mock("../../../agent/audit-worker/run-in-worker.js");

const reportOf = (verdict) => ({ format: 1, verdict, summary: "", device: "cpu", checks: [{ name: "a" }], steps: [] });
const untilAborted = (signal) => once(signal, "abort").then(() => signal.throwIfAborted());
let jobs;
beforeEach(() => {
  jobs = [];
  vi.mocked(runAuditInWorker)
    .mockReset()
    .mockImplementation(async (job) => {
      const [baseline, candidate] = [job.baseline, job.candidate].map(labelOf);
      const from = new Set(Array.from(job.rows.ids, (_, row) => cellAt(job.rows.attributes.get("from"), row)));
      jobs.push({ ...job, pair: `${baseline} > ${candidate}`, from: [...from].sort() });
      return reportOf(["fail", "inconclusive"].find((verdict) => candidate.includes(verdict)) ?? "pass");
    });
  vi.mocked(buildLedgerInWorker)
    .mockReset()
    .mockImplementation(async ({ baseline }) => ({ format: 1, entries: [labelOf(baseline)] }));
});
const pairs = () => jobs.map(({ pair }) => pair);

test("an audit is asked for and read back over HTTP, and asking twice gives the same one", async () => {
  const place = workplace();
  const agent = await auditingAgent(place, { baseline: place.add("1.onnx") });
  await agent.send(eventsOf("1", 600));
  const uri = place.add("2.onnx", "fail");
  expect(await agent.ask(2, uri)).toMatchObject({ status: 202, body: { id: 1, version: "2", trigger: "request" } });
  expect(await agent.untilDone(1)).toMatchObject({ baselineVersion: "1", report: { verdict: "fail" } });
  expect(await agent.firing()).toContainEqual(expect.objectContaining({ kind: "audit", version: "2" }));
  expect((await agent.audit("2", place.add("copy.onnx", "fail"))).id).toBe(1);
  expect((await agent.audit("2", uri, { force: true })).id).toBe(3);
  await agent.audit("2", place.add("2.onnx", "inconclusive"));
  await agent.audit("2", uri);
  expect(pairs()).toEqual(["fail", "fail", "inconclusive", "inconclusive"].map((label) => `1.onnx > ${label}`));
  expect(await agent.audits()).toHaveLength(4);

  for (const [request, fix] of [
    [[undefined, uri], "version: Give a number"],
    [["3", ""], "uri: Give the model's path"],
    [["3", uri, { urgent: true }], "urgent"],
    [["3", "s3://bucket/3.onnx"], "is remote"],
    [["3", "models:/loan/3"], "Set triggers.mlflow.url"],
  ])
    expect(await agent.ask(...request)).toMatchObject({ status: 400, body: { error: expect.stringContaining(fix) } });
  for (const id of ["99", "one", "1e99"]) expect((await agent.call("GET", `/v1/audits/${id}`)).status).toBe(404);
});

test("a watched folder has each new version audited once, whoever else sees it and across restarts", async () => {
  const place = workplace();
  for (const version of [1, 2, 3]) place.add(`loan/${version}/model.onnx`, `v${version}`);
  place.add("unmonitored/1/model.onnx");
  const settings = { modelRoots: [], triggers: { folders: ["models"] } };
  let agent = await auditingAgent(place, settings);
  await agent.send(eventsOf("2", 600));
  expect(await agent.untilAudits(1)).toEqual(["folder: 2 > 3"]);

  const bytes = modelBytes("inconclusive v4", "weights");
  put(place.path("loan/4/model.onnx"), bytes.subarray(0, 700));
  await agent.untilLogged(/passed over/);
  put(place.path("loan/4/model.onnx"), bytes);
  put(place.path("loan/4/weights"), WEIGHTS.subarray(0, 100));
  await sleep(400);
  expect(await agent.audits()).toHaveLength(1);
  // The live version's file goes, as Triton's deployments often have it.
  rmSync(place.path("loan/2"), { recursive: true });
  put(place.path("loan/4/weights"), WEIGHTS);
  await agent.untilAudits(2);

  await agent.send([{ model: "loan", version: "4", uri: "loan/4/model.onnx" }, ...eventsOf("4", 1000)]);
  await agent.untilLogged(/audited already/);
  await agent.stop();
  utimesSync(place.path("loan/3/model.onnx"), 1, 1);
  place.add("loan-v5.onnx", "v5");
  agent = await auditingAgent(place, settings);
  await agent.untilLogged(/audited already/);
  expect(await agent.untilAudits(3)).toEqual(["folder: 2 > 3", "folder: 2 > 4", "folder: 4 > 5"]);
  expect(pairs()).toEqual(["v2 > v3", "v2 > inconclusive v4", "inconclusive v4 > v5"]);
});

test("weights that link out of a watched folder end in a report, and never reach the worker", async () => {
  const place = workplace();
  const agent = await auditingAgent(place, { baseline: place.add("first"), triggers: { folders: ["models"] } });
  await agent.send(eventsOf("1", 600));
  symlinkSync(put(join(place.config.folder, "outside"), WEIGHTS), place.path("weights"));
  put(place.path("2.onnx"), modelBytes("v2", "weights"));
  expect((await agent.untilDone(1)).report.summary).toContain("lies outside the model's folder");
  await agent.send(eventsOf("2", 100));
  place.add("3.onnx");
  expect(await agent.untilAudits(2)).toEqual(["folder: null > 2", "folder: 1 > 3"]);
  expect(pairs()).toEqual(["first > 3.onnx"]);
});

test("when events name no version, the last file that was not turned down is the baseline", async () => {
  const place = workplace();
  const agent = await auditingAgent(place, { triggers: { folders: [{ path: "models", model: "loan" }] } });
  await agent.send(eventsOf(undefined, 600));
  const files = [
    ["model.onnx", "a"],
    ["model.onnx", "b"],
    ["red.onnx", "fail"],
    ["green.onnx", "c"],
  ];
  for (const [count, [name, label]] of files.entries()) {
    place.add(name, label);
    await agent.untilAudits(count + 1);
  }
  expect(pairs()).toEqual(["a > b", "b > fail", "b > c"]);
  expect(jobs[2].rows.outputs.has("score")).toBe(true);
});

test("a version that appears in events is audited when its file does, on its predecessor's rows", async () => {
  const place = workplace();
  place.add("loan/1.onnx");
  place.add("2.onnx");
  const agent = await auditingAgent(place, {
    modelRoots: [],
    triggers: { pathTemplate: "models/{model}/{version}.onnx" },
  });
  await agent.send([...eventsOf("1", 700), ...eventsOf("2", 1200), ...eventsOf("../2", 5)]);
  await agent.untilLogged(/its file was not found/, 2);
  place.add("loan/2.onnx");
  expect(await agent.untilAudits(1)).toEqual(["events: 1 > 2"]);
  expect(jobs).toMatchObject([
    { pair: "loan/1.onnx > loan/2.onnx", from: ["version 1"], baselineVersion: "1", rows: { length: 700 } },
  ]);
  expect(jobs[0].rows.outputs.has("score")).toBe(true);
  expect(agent.logged(/its file was not found/)).toHaveLength(2);
});

test("with few rows of the baseline's own, the others' are used without their scores", async () => {
  const place = workplace();
  const agent = await auditingAgent(place);
  await agent.send([...eventsOf("1", 150), ...eventsOf("2", 900)]);
  // Out of order, too.
  await agent.send(["2", "1"].map((version) => ({ model: "loan", version, uri: place.add(`${version}.onnx`) })));
  expect(await agent.untilAudits(2)).toEqual(["update: 1 > 2", "update: null > 1"]);
  expect(jobs).toMatchObject([{ pair: "1.onnx > 2.onnx", from: ["version 1", "version 2"] }]);
  expect(jobs[0].rows.outputs.size).toBe(0);

  await agent.send(eventsOf("3", 2000));
  const { baselineVersion, report } = await agent.audit("4", place.add("4.onnx"));
  expect([baselineVersion, ...report.notes]).toEqual(["2", expect.stringContaining('"3" had the traffic')]);
});

test("an audit's rows have the labels that came for them later", async () => {
  const place = workplace();
  const agent = await auditingAgent(place, { baseline: place.add("1.onnx") });
  await agent.send(eventsOf("1", 600).map((event, id) => ({ ...event, id, ...(id === 2 && { label: "own" }) })));
  await agent.send([0, 550].map((id) => ({ model: "loan", id, label: id === 0 ? "closed" : "open" })));
  await agent.audit("2", place.add("2.onnx"));
  const { ids, outputs } = jobs[0].rows;
  const labelled = ids.map((id, row) => [id, cellAt(outputs.get("label"), row)]).filter(([, label]) => label !== null);
  expect(Object.fromEntries(labelled)).toEqual({ 0: "closed", 2: "own", 550: "open" });
});

test("models are downloaded from the configured hosts only, and a host that is down holds up no other audit", async () => {
  const files = { "/loan/1.onnx": modelBytes("v1"), "/loan/2.onnx": modelBytes("v2", "w"), "/loan/w": WEIGHTS };
  files["/later.onnx"] = files["/never.onnx"] = (response) => response.writeHead(503).end();
  const [host, other] = [await serveFiles(files), await serveFiles(files)];
  const settings = {
    modelHosts: [host.url],
    triggers: { every: "50ms", urlTemplate: `${host.url}/{model}/{version}.onnx` },
  };
  const place = workplace();
  let agent = await auditingAgent(place, settings);
  await agent.send(eventsOf("1", 600));
  const { body } = await agent.ask("3", `${host.url}/later.onnx?signature=hunter2`);
  await agent.untilLogged(/waiting for a model's file/);
  await agent.send([...eventsOf("2", 50), { model: "loan", version: "4", uri: `${other.url}/loan/1.onnx` }]);
  await agent.untilLogged(/Audit finished/, 2);
  expect(JSON.stringify([agent.logs, await agent.audits()])).not.toContain("hunter2");
  expect(JSON.stringify(await agent.audits())).toContain("add it to modelHosts");
  expect(other.requests).toEqual([]);

  await agent.stop();
  files["/later.onnx"] = modelBytes("v3");
  agent = await auditingAgent(place, { ...settings, modelFiles: { retryFor: 0 } });
  await agent.untilDone(body.id);
  expect(pairs()).toEqual(["v1 > v2", "v1 > v3"]);
  expect((await agent.audit("5", `${host.url}/never.onnx`)).report.summary).toContain("HTTP 503");
});

test("an audit that the agent sets off waits for enough events, though the reference is pinned sooner", async () => {
  const place = workplace();
  for (const version of [1, 2]) place.add(`loan/${version}/model.onnx`, `v${version}`);
  const agent = await auditingAgent(place, { window: 100, referenceEvents: 100, triggers: { folders: ["models"] } });
  await agent.send(eventsOf("1", 200));
  await agent.untilLogged(/New version queued/);
  // This one is asked for, and queued later, so the runner has passed over the first.
  await agent.audit("9", place.add("9.onnx"));
  expect((await agent.audits()).map(({ state }) => state)).toEqual(["queued", "done"]);
  await agent.send(eventsOf("1", 300));
  await agent.untilAudits(2);
});

test("a registry that refuses one model holds up neither the others nor a local audit", async () => {
  const registry = await serve(({ url }, response) =>
    url.includes("name=loan") ? response.writeHead(403).end() : response.end('{"model_version": {"version": "2"}}'),
  );
  const place = workplace();
  const settings = { baseline: place.add("1.onnx"), triggers: { mlflow: { url: registry.url, every: "100ms" } } };
  const agent = await auditingAgent(place, settings);
  await agent.send([...eventsOf("1", 600), ...eventsOf("1", 100, "fraud")]);
  await agent.audit("2", place.add("2.onnx"));
  expect(pairs()).toEqual(["1.onnx > 2.onnx"]);
  await agent.untilLogged(/New version queued/);
  expect(agent.logged(/New version queued/)).toMatchObject([{ model: "fraud", trigger: "registry" }]);
  expect(agent.logged(/cannot be asked/)).toMatchObject([{ cause: expect.stringContaining("MLFLOW_TRACKING_TOKEN") }]);
});

test("an unexpected error costs one audit, and a report names the file and not its copy", async () => {
  const place = workplace();
  const agent = await auditingAgent(place, { baseline: place.add("1.onnx") });
  await agent.send(eventsOf("1", 600));
  vi.mocked(runAuditInWorker)
    .mockImplementationOnce(({ candidate }) => Promise.reject(new TypeError(`${candidate} broke`)))
    .mockResolvedValueOnce({ ...reportOf("pass"), unstorable: 1n });
  const reports = [];
  for (const version of "234") reports.push((await agent.audit(version, place.add(`${version}.onnx`))).report);
  expect(reports.map(({ verdict }) => verdict)).toEqual(["inconclusive", "inconclusive", "pass"]);
  expect(reports[0].summary).toMatch(/failed unexpectedly: .*models.2\.onnx broke/);
});

test("a live version's ledger gives way to audits, outlasts a restart, and goes only to that version's audits", async () => {
  const place = workplace();
  const settings = { baseline: place.add("1.onnx"), retention: { ledgers: 2 }, triggers: { ledgers: true } };
  let agent = await auditingAgent(place, settings);
  const build = vi.mocked(buildLedgerInWorker).mockImplementationOnce((_, signal) => untilAborted(signal));
  await agent.send(eventsOf("1", 600));
  await until("a build", () => build.mock.calls.length === 1);
  await agent.audit("2", place.add("2.onnx"));
  await agent.untilLogged(/ledger stored/);
  await agent.stop();

  agent = await auditingAgent(place, settings);
  await agent.audit("3", place.add("3.onnx"));
  expect(build).toHaveBeenCalledTimes(2);
  build.mockRejectedValueOnce(new Error("no"));
  await agent.send(eventsOf("2", 1000));
  await agent.untilLogged(/No recourse ledger was stored/);
  await agent.audit("4", place.add("4.onnx"));
  for (const [count, version] of [..."34"].entries()) {
    await agent.send(eventsOf(version, 1000));
    await agent.untilLogged(/ledger stored/, count + 1);
  }
  await agent.audit("5", place.add("5.onnx"));
  // Advice given under other constraints is not this version's any more.
  agent.config.write({
    modelRoots: ["models"],
    window: 500,
    protected: [],
    retention: settings.retention,
    audit: { immutable: ["a"] },
    triggers: { ledgers: false },
  });
  expect((await agent.call("POST", "/v1/reload")).body.needsRestart).toEqual([]);
  await agent.audit("6", place.add("6.onnx"));
  expect(jobs.map(({ ledger }) => ledger?.entries[0])).toEqual([undefined, "1.onnx", undefined, "4.onnx", undefined]);
  await agent.stop();
  const state = new Sqlite(join(place.config.folder, "state/state.db"), { readonly: true });
  expect(state.prepare("SELECT version FROM ledgers ORDER BY 1").pluck().all()).toEqual(["3", "4"]);
  state.close();
});

test("a folder can be added by a reload, and wrong trigger settings say how to mend them", async () => {
  const place = workplace();
  const baseline = place.add("first");
  const agent = await auditingAgent(place, { baseline });
  await agent.send(eventsOf("1", 600));
  put(place.path("2.onnx"), readFileSync(baseline));
  const reload = async (triggers) => {
    agent.config.write({ baseline, window: 500, protected: [], triggers });
    return (await agent.call("POST", "/v1/reload")).body;
  };
  expect((await reload({ folders: ["absent"] })).error).toContain("does not exist");
  expect((await reload({ urlTemplate: "https://models.example/{version}" })).error).toContain("add its host");
  expect((await reload({ folders: ["models"], settle: 0, ledgers: false })).needsRestart).toEqual([]);
  expect(await agent.untilAudits(1)).toEqual(["folder: 1 > 2"]);

  expect(configOf({ modelHosts: ["Models.example:443"] }).modelHosts).toEqual(["https://models.example"]);
  for (const [settings, fix] of [
    [{ modelHosts: ["models.example/path"] }, "no path"],
    [{ modelFiles: { cacheMb: 1000 } }, "twice maxMb"],
    [{ triggers: { pathTemplate: "model.onnx" } }, "Write {version}"],
    [{ triggers: { mlflow: { url: "http://me:secret@mlflow.example" } } }, "MLFLOW_TRACKING_USERNAME"],
  ])
    expect(() => configOf(settings)).toThrow(fix);
});
