// Compose's services but Grafana, as processes on loopback: the shipped settings with only addresses and folders changed.
import { execFile, spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { LoanSimulator, scoreApplicants } from "../../../agent/demo/loan-simulator.js";
import { freePort } from "../../../scripts/free-port.js";
import { emptyPanels } from "../../dashboards/grafana/support.js";
import { CLI, startServing, until } from "../../support/agent.js";
import { startBroker } from "../../support/kafka.js";
import { startPrometheus } from "../../support/prometheus.js";
import { builtOnce } from "../../support/python.js";
import { scratchFolder } from "../../support/scratch.js";
import { COMPOSE, readShipped, ROOT, shipped } from "../support.js";

const SOURCE = join(ROOT, "test/deploy/slow/otelcol");

async function buildCollector() {
  const keyFiles = ["main.go", "go.mod"].map((name) => join(SOURCE, name));
  const build = (folder) => promisify(execFile)("go", ["build", "-o", folder, "."], { cwd: SOURCE });
  return join(await builtOnce("otelcol", keyFiles, build), "otelcol");
}

test("the stack gives every panel data, from a scrape and through a real Collector", async () => {
  const [otelcol, folder, ports] = [await buildCollector(), scratchFolder(), {}];
  for (const port of [9464, 9465, 4318, 8889, 19092, 9092, 9093]) ports[port] = await freePort();
  const local = (text) =>
    text
      .replace(
        /(?:0\.0\.0\.0|127\.0\.0\.1|plumbline|collector|kafka):(\d{4,5})\b/g,
        (_, port) => `127.0.0.1:${ports[port]}`,
      )
      .replace(/\/(?:var\/lib|etc)\/(?:plumbline|otelcol)|\$\{PLUMBLINE_TOKEN[^}]*\}/g, (found) =>
        found[0] === "$" ? "secret" : folder,
      );
  const services = JSON.parse(local(JSON.stringify(COMPOSE.services)));
  for (const name of ["plumbline.yml", "collector.yaml"])
    writeFileSync(join(folder, name), local(readShipped(`compose/${name}`)));

  // The image turns KAFKA_A_B into a.b. The test's broker has formatted a folder of its own.
  const variables = services.kafka.environment;
  delete variables.KAFKA_LOG_DIRS;
  const properties = Object.entries(variables).map(([name, value]) => [
    name.slice(6).toLowerCase().replaceAll("_", "."),
    value,
  ]);
  const broker = await startBroker({ port: ports[9092], properties: Object.fromEntries(properties) });
  onTestFinished(broker.stop);
  await broker.createTopic("predictions", 3);

  const collector = spawn(otelcol, services.collector.command);
  onTestFinished(() => void collector.kill("SIGKILL"));
  let collected = "";
  collector.stderr.on("data", (chunk) => (collected += chunk));
  await until(
    () => collected,
    () => collected.includes("Everything is ready"),
  );

  const settings = {
    ...parse(local(readShipped("compose/prometheus.yml"))),
    rule_files: [shipped("prometheus/rules.yml")],
  };
  const prometheus = await startPrometheus("", settings);
  onTestFinished(prometheus.stop);
  const start = ({ command, environment }) =>
    startServing(process.execPath, [CLI, ...command], { env: { ...process.env, ...environment } });
  const [agent, demo] = [await start(services.plumbline), await start(services.demo)];

  const applicants = new LoanSimulator(1).next(4000, "ordinary");
  const decisions = await scoreApplicants(applicants);
  const events = applicants.map((applicant, row) => ({ model: "own", version: "1", ...applicant, ...decisions[row] }));
  await broker.produce(
    "predictions",
    events.map((event) => ({ value: JSON.stringify(event) })),
  );

  await until(demo.output, () => demo.output().includes("keeps serving"), 900_000);
  const eventually = (read) => expect.poll(read, { timeout: 120_000, interval: 3000 });
  await eventually(() => emptyPanels(prometheus)).toEqual([]);
  await promisify(execFile)(process.execPath, services.plumbline.healthcheck.test.slice(2));
  expect((await fetch(`${agent.url}/v1/status`)).status).toBe(401);

  const scraped = new Set((await (await fetch(`${demo.url}/metrics`)).text()).match(/^plumbline_\w+/gm));
  const pushed = await prometheus.query('count by (__name__) ({job="plumbline", instance="demo"})');
  expect(pushed.map(({ labels }) => labels.__name__)).toEqual(expect.arrayContaining([...scraped]));
  await eventually(() => prometheus.query('plumbline_alerts{instance="demo", model="loan", kind="drift"}')).toEqual([]);
  await eventually(() => prometheus.query('ALERTS{alertname="PlumblineAuditFailed"}')).toHaveLength(1);
  expect(collected).toContain("plumbline.audit.verdict=fail");
});
