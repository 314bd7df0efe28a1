import { existsSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { layerOf } from "../../../agent/config/layer.js";
import { resolveConfig } from "../../../agent/config/resolve.js";
import { accessOf, openServer } from "../../../agent/service/open-server.js";
import { plumbline, startAgentProcess, until } from "../../support/agent.js";
import { scratchFolder } from "../../support/scratch.js";
import { configFile } from "../notify/running-agent.js";
import { recordingLogger } from "../notify/support.js";

const TOKEN = "whole-api-6f1c9d2e";
const EVENTS_TOKEN = "events-only-83ab07";
const bearer = (token) => ({ authorization: `Bearer ${token}` });
const configOf = (settings) => resolveConfig({ file: layerOf(settings) });

afterEach(() => vi.unstubAllEnvs());

/** The guard over stand-in routes. It opens no socket, whatever `listen` says. */
function guarded(access, listen = "127.0.0.1:0") {
  let config = configOf({ access, listen });
  const logger = recordingLogger();
  const server = openServer(() => config, logger);
  for (const url of ["/", "/assets/*", "/healthz", "/readyz", "/metrics", "/v1/status"]) server.get(url, () => ({}));
  for (const url of ["/v1/events", "/v1/reload"]) server.post(url, () => ({}));
  onTestFinished(() => server.close());
  const status = async (line, headers = {}) => {
    const [method, url] = line.split(" ");
    return (await server.inject({ method, url, headers: { host: "127.0.0.1:9464", ...headers } })).statusCode;
  };
  const statuses = (headers) =>
    Promise.all(["GET /metrics", "POST /v1/events", "GET /v1/status"].map((line) => status(line, headers)));
  return { status, statuses, logger, reload: (next) => (config = configOf({ access: next, listen })) };
}

describe("starting", () => {
  test.each(["0.0.0.0", "[::]", "192.0.2.1", "plumbline.example.com", "127.0.0.1.example.com"])(
    "on %s takes a token or the opt-out, from the file or the environment",
    (host) => {
      const start = (access) => accessOf(configOf({ listen: `${host}:1`, access }));
      expect(() => start({})).toThrow(/PLUMBLINE_TOKEN.*PLUMBLINE_OPEN=all/);
      expect(() => start({ open: ["metrics", "events"] })).toThrow("PLUMBLINE_TOKEN");
      expect(start({ open: "all" }).open).toEqual(["all"]);
      expect(start({ token: TOKEN })).toMatchObject({ token: TOKEN, open: [] });
      vi.stubEnv("PLUMBLINE_TOKEN", " ");
      expect(() => start({})).toThrow("PLUMBLINE_TOKEN");
      vi.stubEnv("PLUMBLINE_OPEN", "all");
      expect(start({}).open).toEqual(["all"]);
      vi.stubEnv("PLUMBLINE_OPEN", "metrics, events");
      vi.stubEnv("PLUMBLINE_TOKEN", `${TOKEN}\n`);
      expect(start({})).toMatchObject({ token: TOKEN, open: ["metrics", "events"] });
      expect(start({ token: "own", open: [] })).toMatchObject({ token: "own", open: [] });
    },
  );

  test.each(["127.0.0.1", "127.8.9.10", "[::1]", "[::ffff:127.0.0.1]", "LocalHost"])("on %s takes neither", (host) => {
    expect(accessOf(configOf({ listen: `${host}:1` })).open).toEqual(["all"]);
  });

  test.each([
    [{ token: "" }, {}, "access.token: Give 1 to"],
    [{ token: "hunter2 hunter2" }, {}, "no spaces"],
    [{ token: { env: "hunter2" } }, {}, "access.token.env"],
    [{ token: { file: "/hunter2" } }, {}, "access.token.file"],
    [{ eventsToken: "hunter2" }, {}, "guards nothing"],
    [{ hosts: ["https://ann:hunter2@example.com"] }, {}, "no scheme"],
    [{ open: true }, {}, "Give all, or"],
    [{}, { PLUMBLINE_OPEN: "true" }, "PLUMBLINE_OPEN: Give all"],
    [{}, { PLUMBLINE_HOSTS: "example.com:80" }, "PLUMBLINE_HOSTS"],
  ])("with %j and %j is refused without quoting a secret", (access, environment, message) => {
    for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
    const start = () => accessOf(configOf({ access }));
    expect(start).toThrow(message);
    expect(start).not.toThrow("hunter2");
  });
});

test("each token opens its own routes, as a bearer token or as a URL's password", async () => {
  const { status, statuses } = guarded({ token: TOKEN, eventsToken: EVENTS_TOKEN });
  const basic = (token) => ({ authorization: `Basic ${btoa(`kserve:${token}`)}` });
  for (const send of [bearer, basic]) {
    expect(await statuses(send(TOKEN))).toEqual([200, 200, 200]);
    expect(await statuses(send(EVENTS_TOKEN))).toEqual([401, 200, 401]);
    for (const wrong of ["", TOKEN.slice(0, -1), `${TOKEN}0`, "undefined"])
      expect(await statuses(send(wrong))).toEqual([401, 401, 401]);
  }
  for (const line of ["GET /", "HEAD /healthz", "GET /readyz?full", "GET /assets/app.js"])
    expect(await status(line, { host: "any.example.com" })).toBe(200);
  for (const line of ["GET /v1/%73tatus", "GET /v1/status?/healthz", "POST /healthz", "GET /nothing"])
    expect(await status(line)).toBe(401);
});

test("metrics and events can each be left open", async () => {
  expect(await guarded({ token: TOKEN, open: "metrics" }).statuses({})).toEqual([200, 401, 401]);
  expect(await guarded({ token: TOKEN, open: ["events"] }).statuses({})).toEqual([401, 200, 401]);
});

test("without the token, a public name must be listed", async () => {
  const { statuses } = guarded({ token: TOKEN, open: "all", hosts: ["Watch.example.com", "*.ml.example.com"] });
  const known = ["localhost:1", "[::1]:9464", "192.0.2.1", "plumbline:9464", "agent.ml.svc.cluster.local."];
  for (const host of [...known, "host.docker.internal:9464", "WATCH.example.com:443", "a.ml.example.com"])
    expect(await statuses({ host }), host).toEqual([200, 200, 200]);
  for (const host of ["example.com", "127.0.0.1.example.com:9464", "localhost.example.com", "html.example.com"]) {
    expect(await statuses({ host, origin: `http://${host}` }), host).toEqual([403, 403, 403]);
    expect(await statuses({ host, ...bearer(TOKEN) }), host).toEqual([200, 200, 200]);
  }
});

test.each([
  [{}, 200],
  [{ origin: "http://127.0.0.1:9464" }, 200],
  [{ origin: "https://watch.example.com" }, 200],
  [{ origin: "https://proxy.example.com", "sec-fetch-site": "same-origin" }, 200],
  [{ origin: "http://127.0.0.1:3000" }, 403],
  [{ origin: "http://127.0.0.1" }, 403],
  [{ origin: "https://watch.example.com:8443" }, 403],
  [{ origin: "https://elsewhere.example" }, 403],
  [{ origin: "null" }, 403],
  [{ "sec-fetch-site": "cross-site" }, 403],
  [{ "sec-fetch-site": "same-site" }, 403],
])("a write with %j gets %i", async (headers, expected) => {
  expect(await guarded({ hosts: ["watch.example.com"] }).status("POST /v1/reload", headers)).toBe(expected);
});

test("a rotated token is taken up, and neither a lost file nor a bad reload opens the API", async () => {
  const file = join(scratchFolder(), "token");
  writeFileSync(file, "first\n");
  const { status, logger, reload } = guarded({ token: { file } }, "0.0.0.0:1");
  const both = () => Promise.all(["first", "second"].map((token) => status("GET /v1/status", bearer(token))));
  expect(await both()).toEqual([200, 401]);
  writeFileSync(file, "second\n");
  await until("the new token", async () => (await both()).join() === "401,200");
  rmSync(file);
  for (const access of [{ token: { file } }, {}]) {
    reload(access);
    expect(await both()).toEqual([401, 200]);
  }
  expect(JSON.stringify(logger.lines)).toContain("The old access rules stay in force.");
});

test("plumbline run refuses an exposed address before it makes any state", async () => {
  const state = join(scratchFolder(), "state");
  const { code, stderr } = await plumbline(["run", "--listen", "0.0.0.0:0", "--state", state]);
  expect([code, existsSync(state)]).toEqual([2, false]);
  expect(stderr).toContain("PLUMBLINE_TOKEN");
});

test("the running agent keeps its secrets out of its log and its answers", async () => {
  const config = configFile();
  const hook = "http://ann:hunter2@127.0.0.1:1/hunter2?key=hunter2";
  config.write({ notify: { hook: { webhook: hook, headers: { "x-key": "hunter2" } } }, logLevel: "debug" });
  const env = { ...process.env, PLUMBLINE_TOKEN: TOKEN, PLUMBLINE_EVENTS_TOKEN: EVENTS_TOKEN };
  const agent = await startAgentProcess(["--config", config.file], { env });

  const refused = await fetch(`${agent.url}/v1/status`);
  expect([refused.status, refused.headers.get("www-authenticate")]).toEqual([401, 'Bearer realm="plumbline"']);
  expect(refused.headers.get("content-security-policy")).toBe(
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
      "frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
  );

  const signed = "s3://ann:hunter2@models/8.onnx?sig=hunter2";
  const messages = [{ features: { age: 41 }, score: 0.3 }, { uri: signed }, { version: "8", uri: signed }];
  // As curl -d sends it, given only a URL.
  const posted = await new Promise((resolve) => {
    const url = `${agent.url.replace("//", `//kserve:${EVENTS_TOKEN}@`)}/v1/events`;
    const headers = { "content-type": "application/x-www-form-urlencoded" };
    request(url, { method: "POST", headers }, (answer) => resolve(answer.resume().statusCode)).end(
      JSON.stringify(messages),
    );
  });
  expect(posted).toBe(200);
  await agent.untilPrinted(/Audit finished/);

  config.write({ access: { token: { file: "hunter2" } } });
  const reload = await agent.post("/v1/reload", "", bearer(TOKEN));
  expect(reload).toMatchObject({ status: 400, body: { error: expect.stringContaining("access.token.file") } });

  writeFileSync(config.file, "access:\n  token: *hunter2");
  const unparsed = await agent.post("/v1/reload", "", bearer(TOKEN));
  expect(unparsed.body.error).toContain("in quotes");

  let shown = JSON.stringify([reload, unparsed]);
  for (const route of ["/v1/rejected", "/v1/audits", "/v1/alerts", "/v1/notifications", "/metrics"])
    shown += await (await fetch(agent.url + route, { headers: bearer(TOKEN) })).text();
  expect(shown).toContain("s3://[redacted]@models/8.onnx?[redacted]");
  expect(shown).toContain('"uri":"s3://models/8.onnx"');
  for (const secret of ["hunter2", TOKEN, EVENTS_TOKEN]) expect(shown + agent.output()).not.toContain(secret);
});
