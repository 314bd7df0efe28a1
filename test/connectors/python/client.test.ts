import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { beforeAll, expect, test, vi } from "vitest";
import { parse } from "yaml";
import { freePort } from "../../../scripts/free-port.js";
import { MissingValues } from "../../../src/events/cell-text.js";
import { cellAt } from "../../../src/events/column.js";
import { decodeMessages } from "../../../src/events/decode.js";
import { until } from "../../support/agent.js";
import { describeWith } from "../../support/outside.js";
import { listen } from "../telemetry/support.js";
import { agentWithToken, FORKED_EVENTS, installClient, NONE, PACKAGE, pathOf, runnersOf } from "./support.js";

const VECTORS = parse(readFileSync(pathOf("vectors.yaml"), "utf8"));

function decode(lines) {
  const messages = lines.map((value, offset) => ({ value, offset, timestamp: -1 }));
  const options = { partition: "p", missing: new MissingValues(), ignored: [], classesOf: () => ({}) };
  const { batches, labels, rejections } = decodeMessages(messages, { ...options, latestTimeMs: Infinity });
  const rows = batches.flatMap((batch) =>
    batch.ids.map((id, row) => {
      const cells = (part) => Object.fromEntries([...batch[part]].map(([name, column]) => [name, cellAt(column, row)]));
      const parts = Object.fromEntries(["features", "attributes", "outputs"].map((part) => [part, cells(part)]));
      return { id, model: batch.model, version: batch.version, time: new Date(batch.times[row]).toJSON(), ...parts };
    }),
  );
  return [...rows, ...labels, ...rejections];
}

/** Answers as the agent does, after failing in each of the ways in `faults`. */
async function recorder(faults = []) {
  const received = new Map();
  const server = createServer(async (request, response) => {
    const [lines, fault] = [(await text(request)).split("\n"), faults.shift()];
    if (fault) return fault(response);
    received.set(request.url, [...(received.get(request.url) ?? []), ...lines]);
    response.end(JSON.stringify({ accepted: lines.length, rejected: 0, errors: [] }));
  });
  return { url: `http://${await listen(server)}`, lines: (prefix = "") => received.get(`${prefix}/v1/events`) ?? [] };
}

describeWith(["python"], "the Python client", () => {
  let client;
  beforeAll(async () => (client = await installClient()).remove);

  const { start, scenario, succeeds } = runnersOf(() => client);

  test("sends strict JSON, which the decoder reads as the shared vectors say", async () => {
    const { url, lines } = await recorder();
    const calls = JSON.stringify(VECTORS.map(({ call }) => call));
    const { stdout, stderr } = await client.run([pathOf("run_vectors.py"), url, calls]);
    VECTORS.forEach(({ name, decoded = [], invalid = 0 }, place) => {
      const sent = lines(`/${place}`);
      for (const line of sent) JSON.parse(line);
      expect.soft(decode(sent), name).toMatchObject(decoded);
      expect.soft(JSON.parse(stdout)[place], name).toBe(invalid);
    });
    expect(stderr).toContain("no zone is read as UTC");
  });

  test("needs only the standard library, and refuses bad settings when it is made", async () => {
    const make = (settings) =>
      client.run(["-S", "-c", `import plumbline; plumbline.Client(${settings}).stats()`], {
        PYTHONPATH: client.folder,
      });
    expect((await make("")).stderr).toBe("");
    await expect(make('brokers="127.0.0.1:1", topic="t"')).rejects.toThrow("pip install confluent-kafka");
    await expect(make('topic="t"')).rejects.toThrow("both brokers and topic");
    await expect(make('"localhost:9464"')).rejects.toThrow("http://HOST:PORT");
  });

  test("holds what fits while the agent is down, counts the rest, and delivers when it is back", async () => {
    const listen = `127.0.0.1:${await freePort()}`;
    const run = scenario("outage", { url: `http://${listen}`, token: "hunter2", queue_bytes: 100_000 });
    const { waiting, overflowed } = await run.stats();
    expect([waiting + overflowed, waiting > 10, waiting < 400]).toEqual([1010, true, true]);
    const agent = await agentWithToken({ listen });
    run.child.stdin.end("\n");
    expect(await run.stats()).toEqual({ ...NONE, sent: waiting, overflowed });
    expect(await agent.events()).toEqual({ read: waiting, accepted: waiting, rejected: 0 });
    expect(run.log()).toMatch(/out of reach/);
  });

  test("sends again after each kind of failure, in order, and as the rows were at the call", async () => {
    const answer = (status, body) => (response) => response.writeHead(status).end(body);
    const faults = [(response) => response.destroy(), answer(503, "{}"), answer(200, "<html>"), answer(429, "")];
    const { url, lines } = await recorder(faults);
    const run = scenario("outage", { url, feature_names: ["age"] });
    run.child.stdin.end("\n");
    expect(await run.ended(), run.log()).toBe(0);
    const count = (length) => Array.from({ length }, (_, row) => row);
    expect(decode(lines()).map(({ features }) => features.age)).toEqual([...count(10), ...count(1000)]);
  });

  test("does not wait for a server that never answers, beyond close_timeout", async () => {
    const { url } = await recorder([() => {}]);
    const run = scenario("never_delivered", { url, close_timeout: 0.2 });
    expect([await run.stats(), await run.ended()]).toEqual([{ ...NONE, abandoned: 4 }, 0]);
  });

  test("with the real agent: forks and threads deliver each event once, and refusals are counted", async () => {
    const { url, events } = await agentWithToken();
    await succeeds("forks", { url, token: "hunter2" });
    expect(await events()).toEqual({ read: FORKED_EVENTS, accepted: FORKED_EVENTS, rejected: 0 });

    const refused = scenario("refused", { url: url.replace("//", "//client:hunter2@") });
    expect([await refused.stats(), await refused.ended()]).toEqual([{ ...NONE, sent: 2, rejected: 1 }, 0]);
    expect(refused.log()).toContain('"model" is longer than');

    const wrong = scenario("outage", { url, token: "not-hunter2" });
    expect(await wrong.stats()).toEqual({ ...NONE, waiting: 1010 });
    await until("the warning", () => wrong.log().includes("HTTP 401"));
    expect(refused.log() + wrong.log()).not.toContain("hunter2");
  });

  test("the FastAPI example, preloaded into two gunicorn workers, gets its labels joined", async () => {
    const agent = await agentWithToken({ window: 50, referenceEvents: 100 });
    const address = `127.0.0.1:${await freePort()}`;
    const options = ["--preload", "--workers", "2", "--worker-class", "uvicorn.workers.UvicornWorker"];
    const app = ["--bind", address, "--pythonpath", join(PACKAGE, "examples"), "fastapi_server:app"];
    const env = { PLUMBLINE_URL: agent.url, PLUMBLINE_EVENTS_TOKEN: "hunter2" };
    const server = start(["-m", "gunicorn", "--no-control-socket", ...options, ...app], env);
    await until(server.log, () => server.log().match(/startup complete/g)?.length === 2);
    const headers = { "content-type": "application/json", connection: "close" };
    const post = (path, body) =>
      fetch(`http://${address}${path}`, { method: "POST", headers, body: JSON.stringify(body) });
    for (let row = 0; row < 150; row++) {
      const { id, approved } = await (await post("/predict", { income: 200 * row, debt: 5000, sex: "F" })).json();
      expect((await post("/outcomes", { id, repaid: approved })).status).toBe(204);
    }
    server.child.kill("SIGTERM");
    expect(await server.ended(), server.log()).toBe(0);
    expect(await agent.events()).toEqual({ read: 300, accepted: 300, rejected: 0 });
    await vi.waitFor(async () => {
      const { windows } = await agent.get("/v1/models/loan/windows");
      expect(windows.at(-1)).toMatchObject({ version: "1", performance: { labelled: 50, accuracy: 1 } });
    }, 30_000);
  });
});
