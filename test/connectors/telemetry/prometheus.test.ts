import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { observeAgent } from "../../../connectors/telemetry/metrics.js";
import { PROMETHEUS_CONTENT_TYPE } from "../../../connectors/telemetry/telemetry.js";
import { describeWith } from "../../support/outside.js";
import { startPrometheus } from "../../support/prometheus.js";
import { alert, feature, listen, snapshot, startWith, windowReport } from "./support.js";

const AWKWARD = 'size "xl"\\n\n} 1\r\t# größe \\';
const awkwardSnapshot = () =>
  snapshot({
    windows: [windowReport({ model: AWKWARD, features: { [AWKWARD]: feature } })],
    alerts: [{ ...alert, subjects: [AWKWARD] }],
  });
const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

function expectPromtoolToAccept(args, input = "") {
  const { status, stdout, stderr } = spawnSync("promtool", args, { input, encoding: "utf8" });
  expect(status, stdout + stderr).toBe(0);
}

test("the shipped rules use only metrics that the agent has", async () => {
  const telemetry = await startWith();
  observeAgent(snapshot);
  const text = await telemetry.prometheusText();
  const used = readFileSync(pathOf("../../../deploy/prometheus/rules.yml"), "utf8").match(/plumbline_\w+/g);
  expect(used.filter((name) => !text.includes(`# TYPE ${name} `))).toEqual([]);
});

describeWith(["prometheus"], "with Prometheus", () => {
  test("the shipped configuration is valid", () => {
    expectPromtoolToAccept(["check", "config", pathOf("../../../deploy/prometheus/prometheus.yml")]);
  });

  test("each shipped rule fires when it should, and only then", () => {
    expectPromtoolToAccept(["test", "rules", pathOf("rules.test.yml")]);
  });

  test("a scrape passes the linter, whatever users name things", async () => {
    const telemetry = await startWith();
    observeAgent(awkwardSnapshot);
    expectPromtoolToAccept(["check", "metrics"], await telemetry.prometheusText());
  });

  test("names arrive as they were written, and a resolved alert leaves", async () => {
    const telemetry = await startWith();
    let current = awkwardSnapshot();
    observeAgent(() => current);
    const server = createServer(async (_, response) => {
      response.setHeader("content-type", PROMETHEUS_CONTENT_TYPE).end(await telemetry.prometheusText());
    });
    const prometheus = await startPrometheus(await listen(server));
    onTestFinished(prometheus.stop);
    const eventually = (promql) => expect.poll(() => prometheus.query(promql), { timeout: 60_000, interval: 200 });

    await eventually("plumbline_feature_excir").toMatchObject([
      { labels: { model: AWKWARD, feature: AWKWARD }, value: 0.75 },
    ]);
    await eventually('ALERTS{alertname="PlumblineAlertFiring"}').toMatchObject([{ labels: { kind: "drift" } }]);
    current = snapshot({ alerts: [] });
    await eventually("plumbline_alerts").toEqual([]);
  });
});
