import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { observeAgent } from "../../../connectors/telemetry/metrics.js";
import { PROMETHEUS_CONTENT_TYPE } from "../../../connectors/telemetry/telemetry.js";
import { DASHBOARDS } from "../../../dashboards/grafana/dashboards.js";
import { freePort } from "../../../scripts/free-port.js";
import { listen, snapshot, startWith } from "../../connectors/telemetry/support.js";
import { CLI, startServing } from "../../support/agent.js";
import { describeWith, isPresent } from "../../support/outside.js";
import { startPrometheus } from "../../support/prometheus.js";
import { emptyPanels, SHIPPED } from "./support.js";

/** The demo reads no topic and notifies nobody. npm run test:deploy fills these from a real agent too. */
const BEYOND_THE_DEMO = ["Kafka lag", "Notifications", "Notifications waiting"];

test("the shipped files are what npm run grafana writes", () => {
  const byUid = (dashboards) => Object.fromEntries(dashboards.map((dashboard) => [dashboard.uid, dashboard]));
  expect(byUid(SHIPPED)).toEqual(byUid(JSON.parse(JSON.stringify(DASHBOARDS))));
});

test("every row of panels fills the grid's width, and none overflows it", () => {
  for (const { title, panels } of SHIPPED) {
    const widths = new Map();
    for (const { gridPos } of panels) widths.set(gridPos.y, (widths.get(gridPos.y) ?? 0) + gridPos.w);
    expect(new Set(widths.values()), title).toEqual(new Set([24]));
  }
});

function startDemo(port) {
  const env = { ...process.env, PLUMBLINE_TOKEN: "scraper", PLUMBLINE_OPEN: "events" };
  return startServing(process.execPath, [CLI, "demo", "--listen", String(port)], { env });
}

/** Drift, then unfairness, then a bad update, after which the demo keeps serving. */
async function expectStory(demo) {
  await demo.untilPrinted(/keeps serving/);
  expect(demo.output().match(/ALERT, \w+/g)).toEqual(["ALERT, drift", "ALERT, fairness", "ALERT, audit"]);
  const { alerts } = await (
    await fetch(`${demo.url}/v1/alerts`, { headers: { authorization: "Bearer scraper" } })
  ).json();
  expect(alerts.filter(({ state }) => state !== "pending").map(({ subjects, state }) => [subjects, state])).toEqual([
    [["income", "score", "prediction"], "resolved"],
    [["sex"], "resolved"],
    [expect.arrayContaining(["cost-of-recourse"]), "firing"],
  ]);
}

// The demo is slow, so it runs once: under Prometheus where there is one.
if (!isPresent("prometheus"))
  test("the demo tells its story and stops cleanly", async () => {
    const demo = await startDemo(0);
    await expectStory(demo);
    expect(await demo.kill("SIGINT")).toBe(0);
  });

describeWith(["prometheus"], "with Prometheus", () => {
  test(
    "the demo tells its story, gives every query of every panel data, and stops cleanly",
    { timeout: 600_000 },
    async () => {
      const telemetry = await startWith();
      observeAgent(() => snapshot({ windows: [], alerts: [], audits: [] }));
      const fixture = await listen(
        createServer(async (_, response) => {
          response.setHeader("content-type", PROMETHEUS_CONTENT_TYPE).end(await telemetry.prometheusText());
        }),
      );
      const port = await freePort();
      const address = `127.0.0.1:${port}`;
      const static_configs = [{ targets: [address, fixture] }];
      const prometheus = await startPrometheus(address, {
        scrape_configs: [{ job_name: "plumbline", static_configs, authorization: { credentials: "scraper" } }],
      });
      onTestFinished(prometheus.stop);
      await expect.poll(() => prometheus.query("up"), { timeout: 60_000, interval: 200 }).toHaveLength(2);

      const demo = await startDemo(port);
      const audited = () => prometheus.query("plumbline_audit_verdict");
      await expect.poll(audited, { timeout: 500_000, interval: 500 }).toHaveLength(1);
      await expectStory(demo);

      const fromDemo = (choice) => choice !== fixture;
      await expect
        .poll(
          async () => (await emptyPanels(prometheus, fromDemo)).filter((title) => !BEYOND_THE_DEMO.includes(title)),
          {
            timeout: 60_000,
            interval: 2000,
          },
        )
        .toEqual([]);
      expect(await emptyPanels(prometheus)).toEqual([]);
      const fired = await prometheus.query(
        'max_over_time(ALERTS{alertname="PlumblineAlertFiring", model="loan"}[15m])',
      );
      expect(fired.map(({ labels }) => labels.kind)).toEqual(expect.arrayContaining(["drift", "fairness"]));
      expect(await demo.kill("SIGINT")).toBe(0);
    },
  );
});
