import { copyFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { LOAN_MODELS, LoanSimulator, scoreApplicants } from "../../agent/demo/loan-simulator.js";
import { CHECK_NAMES } from "../../src/audit/policy.js";
import { plumbline, startAgentProcess, until } from "../support/agent.js";
import { makeEvents, START_MS } from "../support/events.js";
import { scratchFolder } from "../support/scratch.js";

const event = { features: { x: 1 }, score: 0.5 };
const json = JSON.stringify(event);

test("events come as lines, an object or an array, and each bad one is named without harming the rest", async () => {
  const state = scratchFolder();
  const agent = await startAgentProcess(["--state", state]);
  const post = (body, headers) => agent.post("/v1/events", body, headers);
  const accepted = (count) => ({ status: 200, body: { accepted: count, rejected: 0, errors: [] } });

  expect(await post(`${json}\r\n\n${json}\n`)).toEqual(accepted(2));
  expect(await post(JSON.stringify(event, null, 2), { "content-type": "application/json" })).toEqual(accepted(1));
  expect(await post(JSON.stringify([event, event, event], null, 2))).toEqual(accepted(3));
  expect(await post(gzipSync(json), { "content-encoding": "gzip" })).toEqual(accepted(1));
  const huge = JSON.stringify({ ...event, features: { secret: "hunter2".repeat(200_000) } });
  expect(await post([json, '{"features": {"secret": "hunter2"', huge, json].join("\n"))).toMatchObject({
    status: 200,
    body: {
      accepted: 2,
      rejected: 2,
      errors: [
        { event: 2, reason: "malformed" },
        { event: 3, reason: "oversized" },
      ],
    },
  });
  expect(await post("{}")).toMatchObject({ status: 400, body: { rejected: 1 } });
  const together = await Promise.all(Array.from({ length: 20 }, (_, index) => post(index % 2 ? json : `${json}\nbad`)));
  expect(together.map(({ body }) => body.errors.map((error) => error.event))).toEqual(
    together.map((_, index) => (index % 2 ? [] : [2])),
  );

  expect((await post("")).status).toBe(400);
  expect((await post(gzipSync(Buffer.alloc(40 * 2 ** 20)), { "content-encoding": "gzip" })).status).toBe(413);
  expect((await post("1\n".repeat(200_001))).body.error).toContain("smaller parts");
  expect((await post(json, { origin: "https://elsewhere.example" })).status).toBe(403);

  expect(await agent.get("/v1/status")).toMatchObject({
    events: { read: 42, accepted: 29, rejected: 13 },
    rejectedByReason: { oversized: 1 },
  });
  expect((await agent.get("/v1/rejected")).rejected[0]).toMatchObject({
    reason: "malformed",
    payload: '{"features": {"secret": "hunter2"',
  });
  expect((await agent.get("/v1/models")).models).toMatchObject([
    { name: "default", warmingUp: { events: 29, needed: 2000 } },
  ]);
  const metrics = await (await fetch(`${agent.url}/metrics`)).text();
  expect(metrics).toContain('plumbline_events_rejected_total{reason="malformed"} 11');
  expect(metrics + agent.output()).not.toContain("hunter2");
  for (const path of ["/", "/assets/app.js", "/assets/app.css", "/healthz", "/readyz"])
    expect((await fetch(agent.url + path)).status).toBe(200);

  const [sameState, samePort] = await Promise.all([
    plumbline(["run", "--state", state, "--listen", "0"]),
    plumbline(["run", "--state", scratchFolder(), "--listen", new URL(agent.url).host]),
  ]);
  expect(sameState).toMatchObject({ code: 2, stderr: expect.stringContaining("in use by another agent") });
  expect(samePort).toMatchObject({ code: 2, stderr: expect.stringContaining("another program is using that port") });
});

test("windows are listed by period under any model name, and a period can become the reference", async () => {
  const agent = await startAgentProcess(["--state", scratchFolder(), "--window", "500"]);
  const model = "risk/<b>'; DROP TABLE windows";
  const route = `/v1/models/${encodeURIComponent(model)}`;
  await agent.postEvents(
    makeEvents(
      3000,
      1,
      (made, index) =>
        Object.assign(made, { model, time: START_MS + 120 * index }) && index >= 1500 && (made.features.idle += 1),
    ),
  );
  const sequences = async (query) =>
    (await agent.get(`${route}/windows${query}`)).windows.map(({ sequence }) => sequence);
  expect(await sequences("")).toEqual([0, 1, 2, 3, 4, 5]);
  expect(await sequences("?limit=2")).toEqual([4, 5]);
  expect(await sequences("?from=2026-03-04T10:01:00Z&to=2026-03-04T10:03:00Z")).toEqual([1, 2]);
  expect((await agent.get(`${route}/windows?from=yesterday`)).error).toContain("from: Give an ISO 8601 time");
  expect((await agent.get("/v1/models/nope/windows")).error).toContain('No model is named "nope"');

  const pin = (from, to) => agent.post(`${route}/reference`, JSON.stringify({ from, to }));
  expect(await pin("2020-01-01", "2020-01-02")).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining("Only 0 rows") },
  });
  expect((await agent.get("/v1/alerts")).alerts).toMatchObject([{ state: "firing" }]);
  expect((await pin("2026-03-04T10:03:00Z", "2026-03-04T11:00:00Z")).body.reference).toMatchObject({
    origin: "chosen period",
    rows: 1500,
  });
  expect((await agent.get("/v1/alerts")).alerts).toMatchObject([{ state: "resolved" }]);
  const { idle } = (await agent.get(`${route}/reference`)).features;
  expect([idle.quantiles.p50, idle.bins.length - idle.edges.length]).toEqual([expect.closeTo(1, 0.7), 1]);
  expect(idle.attribution.band).toHaveLength(2);
});

test("updates may name only files under the model roots, and a queued audit survives kill -9", async () => {
  const [models, elsewhere] = [scratchFolder(), scratchFolder()];
  for (const path of [join(models, "v1.onnx"), join(models, "v2.onnx"), join(elsewhere, "v.onnx")])
    copyFileSync(LOAN_MODELS[1], path);
  symlinkSync(join(elsewhere, "v.onnx"), join(models, "link.onnx"));
  // The checks have tests of their own, so the quickest two do here.
  const checks = Object.fromEntries(CHECK_NAMES.slice(2).map((name) => [name, "off"]));
  const config = join(scratchFolder(), "plumbline.yml");
  writeFileSync(config, JSON.stringify({ audit: { checks } }));
  const args = ["--config", config, "--state", scratchFolder(), "--window", "500", "--model-roots", models];
  let agent = await startAgentProcess(args);
  const applicants = new LoanSimulator(1).next(1000);
  const decisions = await scoreApplicants(applicants);
  await agent.postEvents(applicants.map(({ features }, row) => ({ version: "1", features, ...decisions[row] })));
  const untilAudits = (count) =>
    until(`${count} audits`, async () => {
      const done = (await agent.get("/v1/audits")).audits.filter(({ state }) => state === "done");
      return done.length === count && done.map(({ report }) => report);
    });

  const refused = [join(elsewhere, "v.onnx"), "link.onnx", "s3://bucket/v.onnx"];
  await agent.postEvents([
    { version: "1", uri: "v1.onnx" },
    ...refused.map((uri) => ({ version: "9", uri })),
    { version: "9", uri: "v1.onnx" },
  ]);
  expect((await untilAudits(5)).map(({ verdict, summary }) => `${verdict}: ${summary}`)).toEqual(
    [
      /now the baseline/,
      /add its folder to modelRoots/,
      /add its folder to modelRoots/,
      /is remote/,
      /baseline's own file/,
    ].map((cause) => expect.stringMatching(new RegExp(`^inconclusive: .*${cause.source}`))),
  );

  await agent.postEvents([{ version: "2", uri: pathToFileURL(join(models, "v2.onnx")).href }]);
  await agent.kill("SIGKILL");
  agent = await startAgentProcess(args);
  expect((await untilAudits(6)).at(-1).verdict).toBe("pass");
  expect((await agent.get("/v1/alerts")).alerts.filter(({ state }) => state !== "resolved")).toEqual([]);
});

test("a request whose events each bring a thousand new names fits a small heap", async () => {
  const agent = await startAgentProcess(["--state", scratchFolder()], {
    env: { ...process.env, NODE_OPTIONS: "--max-old-space-size=160" },
  });
  const featuresOf = (row) => Object.fromEntries(Array.from({ length: 1000 }, (_, k) => [`${row}.${k}`, 1]));
  const events = Array.from({ length: 600 }, (_, row) => ({ features: featuresOf(row), score: 1 }));
  expect((await agent.postEvents(events)).body.accepted).toBe(600);
});
