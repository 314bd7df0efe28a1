// Holds the running agent to schemas/openapi.json. When a route or a body has changed, run npm run openapi.
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { readFileSync } from "node:fs";
import { Validator } from "@seriousme/openapi-schema-validator";
import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, onTestFinished, test } from "vitest";
import { LOAN_MODELS, LoanSimulator, scoreApplicants } from "../../../agent/demo/loan-simulator.js";
import { freePort } from "../../../scripts/free-port.js";
import { until } from "../../support/agent.js";
import { runAgent } from "../notify/running-agent.js";

const TEXT = readFileSync(new URL("../../../schemas/openapi.json", import.meta.url), "utf8");
const DOCUMENT = JSON.parse(TEXT);
const ROUTES = Object.entries(DOCUMENT.paths).flatMap(([path, methods]) =>
  Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
);

/** The document allows more fields, for later versions' sake. This version may send none that it leaves out. */
const closed = (_key, value) =>
  value?.type === "object" && value.properties ? { additionalProperties: false, ...value } : value;
const ajv = new Ajv2020({ strict: false, code: { optimize: false }, inlineRefs: false });
ajv.addSchema({ components: JSON.parse(TEXT, closed).components }, "api");

function faultsOf(schema, value) {
  const validate = ajv.compile(JSON.parse(JSON.stringify(schema).replaceAll('"#/', '"api#/')));
  return validate(value) ? "" : JSON.stringify(validate.errors);
}

async function start(settings = {}) {
  const [routes, listen] = [new Set(), `127.0.0.1:${await freePort()}`];
  const watch = ({ fastify }) =>
    fastify.addHook("onRoute", ({ method, url }) => {
      const path = url.startsWith("/assets/") ? "/assets/{file}" : url.replace(/:(\w+)/g, "{$1}");
      if (method !== "HEAD") routes.add(`${method} ${path}`);
    });
  subscribe("fastify.initialization", watch);
  onTestFinished(() => void unsubscribe("fastify.initialization", watch));
  await runAgent({ ...settings, listen, access: { token: "secret" } });
  return { routes, url: `http://${listen}` };
}

test("the document is valid OpenAPI 3.1", async () => {
  expect(await new Validator().validate(JSON.parse(TEXT))).toEqual({ valid: true });
});

test("it has the agent's routes and no others, and says which need the token", async () => {
  const { routes, url } = await start();
  expect([...routes].sort()).toEqual(ROUTES.toSorted());
  for (const [method, path] of ROUTES.map((route) => route.split(" "))) {
    const { status } = await fetch(url + path.replace("{file}", "app.js"), { method });
    expect(status === 401, path).toBe(DOCUMENT.paths[path][method.toLowerCase()].security === undefined);
  }
});

test("every route's real answers fit it", { timeout: 600_000 }, async () => {
  const { url } = await start({
    window: 400,
    referenceEvents: 800,
    baseline: LOAN_MODELS[1],
    audit: {
      rows: 30,
      ledger: { rows: 20, psce: { steps: 5, vaeEpochs: 1, retries: 0 } },
      rules: { count: 2 },
      examples: 1,
      checks: { "shap-fragility": "off" },
    },
    triggers: { ledgers: false },
    notify: { nobody: { webhook: `http://127.0.0.1:${await freePort()}/` } },
  });
  const succeeded = new Set();
  async function call(route, { path = {}, query = {}, body, status } = {}) {
    const [method, template] = route.split(" ");
    const { parameters, requestBody, responses } = DOCUMENT.paths[template][method.toLowerCase()];
    expect(parameters.map(({ name }) => name)).toEqual(expect.arrayContaining(Object.keys({ ...path, ...query })));
    if (body && !status) expect(faultsOf(requestBody.content["application/json"].schema, body), route).toBe("");
    const target = `${url}${template.replace(/{(\w+)}/g, (_, name) => path[name])}?${new URLSearchParams(query)}`;
    const headers = status === 401 ? {} : { authorization: "Bearer secret" };
    const response = await fetch(target, { method, headers, body: body && JSON.stringify(body) });
    expect(response.status, route).toBe(status ?? Number(Object.keys(responses)[0]));
    if (!status) succeeded.add(route);

    const described = responses[response.status];
    const { content } = described.$ref ? DOCUMENT.components.responses[described.$ref.split("/").at(-1)] : described;
    const [type] = response.headers.get("content-type").split(";");
    expect(Object.keys(content), route).toEqual([type]);
    const answer = await (type === "application/json" ? response.json() : response.text());
    if (content[type].schema) expect.soft(faultsOf(content[type].schema, answer), route).toBe("");
    return answer;
  }

  const simulator = new LoanSimulator(1);
  const applicants = [...simulator.next(1600, "ordinary"), ...simulator.next(1600, "income-drift")];
  const decisions = await scoreApplicants(applicants);
  const startMs = Date.now() - 3_600_000;
  const events = applicants.flatMap((applicant, row) => {
    const loan = { model: "loan", version: "1", time: startMs + row, ...applicant, ...decisions[row] };
    const price = { model: "price", features: { size: row % 7, note: null }, prediction: row / 9, label: row / 8 };
    return row % 2 === 0 ? [loan, price] : [loan];
  });
  await call("POST /v1/events", { body: [...events, { model: "new", features: { a: 1 }, score: 1 }, {}] });
  const { id } = await call("POST /v1/audits", { body: { model: "loan", version: "2", uri: LOAN_MODELS[2] } });
  const audited = async () => (await call("GET /v1/audits/{id}", { path: { id } })).report;
  expect((await until("the audit", audited, 500_000)).checks.length).toBeGreaterThan(3);
  const silence = await call("POST /v1/silences", { body: { model: "loan", for: "1h", reason: "Known." } });

  const { alerts } = await call("GET /v1/alerts", { query: { limit: 50 } });
  expect(alerts.map(({ kind }) => kind)).toContain("drift");
  for (const alert of alerts) await call("GET /v1/dashboard/incident", { query: { id: alert.id } });
  for (const [model, name] of Object.entries({ loan: "income", price: "note" })) {
    for (const part of ["windows", "reference"]) await call(`GET /v1/models/{name}/${part}`, { path: { name: model } });
    for (const view of ["timeline", "drift", "attributions", "fairness", "incidents"])
      await call(`GET /v1/dashboard/${view}`, { query: { model } });
    await call("GET /v1/dashboard/column", { query: { model, name } });
  }
  // The page's files exist only in dist/, where the dashboard's own tests read them.
  const pageRoutes = ["GET /", "GET /assets/{file}"];
  const isLeft = (route) => !succeeded.has(route) && !pageRoutes.includes(route);
  for (const route of ROUTES.filter((route) => isLeft(route) && route.startsWith("GET "))) await call(route);
  await call("DELETE /v1/silences/{id}", { path: { id: silence.id } });
  await call("POST /v1/models/{name}/reference", { path: { name: "loan" }, body: { from: startMs, to: Date.now() } });
  await call("POST /v1/reload");
  expect(ROUTES.filter(isLeft)).toEqual([]);
  expect(await call("GET /v1/openapi.json")).toEqual(DOCUMENT);

  await call("GET /v1/status", { status: 401 });
  await call("POST /v1/events", { body: [{}], status: 400 });
  await call("POST /v1/events", { status: 400 });
  await call("POST /v1/silences", { body: {}, status: 400 });
  await call("GET /v1/models/{name}/reference", { path: { name: "new" }, status: 404 });
  await call("GET /v1/audits/{id}", { path: { id: 99 }, status: 404 });
});
