// The main job with real parts: a Kafka broker, ONNX files from scikit-learn, the built agent, and Prometheus.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { quantileOfSorted, sortedFinite } from "../../src/stats/descriptive.js";
import { adultModels } from "../support/adult.js";
import { startAgentProcess, until } from "../support/agent.js";
import { START_MS } from "../support/events.js";
import { startPrometheus } from "../support/prometheus.js";
import { scratchFolder } from "../support/scratch.js";

const ROWS = 12_000;
const SHIFT_FROM = 7000;

/** Run by test/connectors/formats/running-agent.test.ts, on its broker. */
export function testEndToEnd(running) {
  let broker, models;
  beforeAll(async () => void ([broker, models] = [running(), await adultModels()]));

  test("a shifted feature is named, a harmful update fails its audit, and Prometheus shows both", async () => {
    const rows = parse(readFileSync(models.scored), { columns: true, cast: true }).slice(0, ROWS + 20);
    // A thousand rows a minute, over three of four partitions: the fourth stays idle.
    const events = rows.map(({ score, prediction, ...features }, index) => {
      delete features.label;
      if (index >= SHIFT_FROM) features.age += 8;
      const time = new Date(START_MS + 60 * index + (index >= ROWS ? 10_000 : 0)).toISOString();
      return { id: `adult-${index}`, model: "income", version: "1", time, features, score, prediction };
    });
    const produce = (some) =>
      broker.produce(
        "predictions",
        some.map((event, index) => ({ value: JSON.stringify(event), partition: index % 3 })),
      );
    await broker.createTopic("predictions", 4);
    await produce(events.slice(0, SHIFT_FROM));

    const kafka = ["--brokers", broker.brokers[0], "--topic", "predictions"];
    const config = join(scratchFolder(), "plumbline.yaml");
    writeFileSync(
      config,
      "audit: { rows: 100, ledger: { rows: 30 }, rules: { count: 2 }, checks: { shap-fragility: off } }",
    );
    const agent = await startAgentProcess([
      ...kafka,
      "--config",
      config,
      "--state",
      scratchFolder(),
      "--window",
      "1m",
      "--lateness",
      "5s",
      "--baseline",
      models.baseline,
      "--protected",
      "sex",
    ]);
    const prometheus = await startPrometheus(new URL(agent.url).host);
    onTestFinished(() => prometheus.stop());
    const alertsOf = async (kind) =>
      (await agent.get("/v1/alerts")).alerts.filter((alert) => alert.kind === kind && alert.state === "firing");
    const untilWindows = (count) =>
      until(`${count} windows`, async () => (await agent.get("/v1/models")).models[0]?.windows === count);

    await untilWindows(6);
    expect(await alertsOf("drift")).toEqual([]);
    await produce(events.slice(SHIFT_FROM));
    await untilWindows(12);
    expect(await alertsOf("drift")).toMatchObject([
      { model: "income", subjects: ["age"], since: "2026-03-04T10:07:00.000Z" },
    ]);

    await produce([{ model: "income", version: "2", uri: models.harmful }]);
    await agent.untilPrinted(/Audit finished/);
    const [audit] = (await agent.get("/v1/audits")).audits;
    expect(audit).toMatchObject({ version: "2", baselineVersion: "1", report: { verdict: "fail", device: "cpu" } });

    await until(
      "the verdict in Prometheus",
      async () => (await prometheus.query('plumbline_audit_verdict{verdict="fail"} == 1')).length > 0,
    );
    const only = async (promql) => {
      const series = await prometheus.query(promql);
      expect(series, promql).toHaveLength(1);
      return series[0].value;
    };
    // The last window to close is the twelfth, or the short one after it if the stream has been quiet for a minute.
    const lastWindow =
      (await only("plumbline_window_events")) === 1000 ? events.slice(ROWS - 1000, ROWS) : events.slice(ROWS);
    const ages = sortedFinite(lastWindow.map(({ features }) => features.age));
    expect(await only('plumbline_feature_quantile{feature="age",percentile="p50"}')).toBe(quantileOfSorted(ages, 0.5));
    expect(await only('plumbline_feature_excir{feature="education_num"}')).toBeGreaterThan(0.65);
    expect(await only("max(plumbline_feature_unique_information)")).toBeGreaterThan(0.05);
    expect(await only('plumbline_alerts{kind="drift",state="firing",subject="age"}')).toBe(1);
    expect(await only('plumbline_alerts{kind="fairness",state="firing",subject="sex"}')).toBe(1);
    expect(await only('plumbline_alerts{kind="audit",state="firing",version="2",subject="cost-of-recourse"}')).toBe(1);
    expect(await only("plumbline_events_accepted_total")).toBe(events.length + 1);
    expect(await only("sum(plumbline_lag_messages)")).toBe(0);

    expect(await agent.kill("SIGTERM")).toBe(0);
    for (const line of agent.output().trim().split("\n")) expect(JSON.parse(line)).toHaveProperty("level");
  }, 300_000);
}
