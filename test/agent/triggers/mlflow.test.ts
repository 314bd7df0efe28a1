// Against the real MLflow server, behind a proxy that asks for a token and that the test can take down.
import { request } from "node:http";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { CHECK_NAMES } from "../../../src/audit/policy.js";
import { startMlflow } from "../../connectors/registries/mlflow-server.js";
import { modelBytes, serve, WEIGHTS } from "../../connectors/registries/support.js";
import { until } from "../../support/agent.js";
import { describeWith } from "../../support/outside.js";
import { auditingAgent, eventsOf, workplace } from "./support.js";

// The built worker starts in a fraction of the time that its sources take.
vi.mock(
  "../../../agent/audit-worker/run-in-worker.js",
  () => import("../../../dist/agent/audit-worker/run-in-worker.js"),
);

const NAME = "risk.loan & co";
const filesOf = (label) => ({
  MLmodel: "flavors:\n  onnx:\n    data: model.onnx\n",
  "model.onnx": modelBytes(label, "model.onnx.data"),
  "model.onnx.data": WEIGHTS,
});

describeWith(["python"], "an MLflow registry", () => {
  let mlflow;
  beforeAll(async () => void (mlflow = await startMlflow()));
  afterAll(() => mlflow?.stop());

  test("the version under an alias is audited once and tagged, through outages and a restart", async () => {
    vi.stubEnv("MLFLOW_TRACKING_USERNAME", "");
    vi.stubEnv("MLFLOW_TRACKING_TOKEN", "hunter2");
    onTestFinished(() => void vi.unstubAllEnvs());
    let down = /./;
    const proxy = await serve((incoming, response) => {
      const { url, method, headers } = incoming;
      if (down.test(url)) return incoming.destroy();
      if (headers.authorization !== "Bearer hunter2") return response.writeHead(401).end();
      const relay = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
      incoming.pipe(request(mlflow.url + url, { method, headers }, relay).on("error", () => response.destroy()));
    });
    await mlflow.createModel(NAME);
    for (const label of ["v1", "v2"]) await mlflow.register(NAME, filesOf(label));
    await mlflow.register(NAME, { MLmodel: "flavors:\n  sklearn: {}\n" });

    const place = workplace();
    const checks = Object.fromEntries(
      CHECK_NAMES.map((name) => [name, name === "decisions-changed" ? "enforced" : "off"]),
    );
    const registry = { url: proxy.url, names: { loan: NAME }, every: "200ms" };
    const settings = { audit: { device: "cpu", checks }, triggers: { mlflow: registry } };
    let agent = await auditingAgent(place, settings);
    await agent.send(eventsOf("1", 600));
    await until("three tries", () => proxy.requests.filter(({ url }) => url.includes("alias")).length >= 3);
    expect(agent.logged(/registry cannot be asked/)).toHaveLength(1);

    down = /set-tag/;
    await agent.untilLogged(/no version under that name and alias/);
    await mlflow.setAlias(NAME, "challenger", "2");
    await agent.untilLogged(/verdict could not be written/);
    const [{ report }] = await agent.audits();
    expect(report.verdict, report.summary).toBe("pass");
    expect(report.checks.filter(({ status }) => status === "pass")).toHaveLength(1);
    expect(await mlflow.tagsOf(NAME, "2")).toEqual({});
    expect(JSON.stringify(agent.logs)).not.toContain("hunter2");

    await agent.stop();
    down = /^$/;
    agent = await auditingAgent(place, settings);
    await agent.send(eventsOf("2", 50));
    await agent.untilLogged(/Verdict written/);
    const tags = { "plumbline.verdict": "pass", "plumbline.summary": report.summary, "plumbline.audit": "1" };
    expect(await mlflow.tagsOf(NAME, "2")).toEqual(tags);

    await agent.send(eventsOf("3", 50));
    await agent.untilLogged(/Verdict written/, 2);
    expect(await mlflow.tagsOf(NAME, "3")).toMatchObject({
      "plumbline.verdict": "inconclusive",
      "plumbline.summary": expect.stringContaining("has no ONNX flavour"),
    });
    expect(await agent.untilAudits(2)).toEqual(["registry: 1 > 2", "events: null > 3"]);
    expect(await mlflow.tagsOf(NAME, "1")).toEqual({});
    expect((await agent.audit("9", `models:/${NAME}/9`)).report.summary).toContain("The registry has no");
    await agent.untilLogged(/no longer has the version/);
    expect((await agent.ask("2", "models:/another/2")).status).toBe(400);
  });
});
