import { readFileSync } from "node:fs";
import { metrics } from "@opentelemetry/api";
import { expect, test } from "vitest";
import { MOST_SERIES_PER_METRIC } from "../../../connectors/telemetry/current-values.js";
import { observeAgent } from "../../../connectors/telemetry/metrics.js";
import {
  alert,
  attributesOf,
  auditReport,
  feature,
  snapshot,
  startReceiver,
  startWith,
  windowReport,
} from "./support.js";

const seriesIn = (text, name = "plumbline_") => text.split("\n").filter((line) => line.startsWith(name));
const manyFeatures = (count) => Object.fromEntries(Array.from({ length: count }, (_, i) => [`f${i}`, feature]));

/** Prometheus's default translation of an OTLP name. */
function translatedName({ name, unit = "", sum, gauge }) {
  const words = name.split(/[^a-zA-Z0-9:]+/);
  const unitWord = { s: "seconds", ms: "milliseconds", By: "bytes", 1: gauge ? "ratio" : "" }[unit] ?? unit;
  if (unitWord && !unitWord.startsWith("{") && !words.includes(unitWord)) words.push(unitWord);
  return [...words, ...(sum?.isMonotonic ? ["total"] : [])].join("_");
}

const asScraped = (push) =>
  push.flatMap((metric) =>
    (metric.gauge ?? metric.sum).dataPoints.map((point) => {
      const labels = Object.entries(attributesOf(point)).map(([key, value]) => `${key}="${value}"`);
      return `${translatedName(metric)}${labels.length > 0 ? `{${labels}}` : ""} ${point.asDouble}`;
    }),
  );

test("a scrape gives the figures of the snapshot", async () => {
  const telemetry = await startWith();
  observeAgent(() => snapshot({ alerts: [alert, { ...alert, subjects: ["age"] }, { ...alert, subjects: [] }] }));
  const text = await telemetry.prometheusText();
  const loan = 'model="loan",version="7"';
  expect(seriesIn(text)).toEqual(
    expect.arrayContaining([
      "plumbline_events_accepted_total 5000",
      'plumbline_events_rejected_total{reason="late"} 2',
      'plumbline_events_rejected_total{reason="malformed"} 0',
      'plumbline_gaps_total{cause="retention"} 2',
      "plumbline_messages_lost_total 77",
      'plumbline_evicted_total{kind="versions"} 6',
      "plumbline_calls_paired_total 40",
      "plumbline_halves_duplicate_total 3",
      'plumbline_halves_unpaired_total{side="request"} 2',
      'plumbline_halves_unpaired_total{side="response"} 1',
      "plumbline_halves_waiting 4",
      `plumbline_window_events{${loan}} 1000`,
      `plumbline_window_end_timestamp_seconds{${loan}} 1772619300`,
      `plumbline_feature_quantile{${loan},feature="age",percentile="p50"} 41`,
      `plumbline_output_quantile{${loan},output="score",percentile="p99"} 80`,
      `plumbline_feature_missing{${loan},feature="job"} 3`,
      `plumbline_feature_drifted{${loan},feature="age"} 1`,
      `plumbline_feature_drift_effect{${loan},feature="age"} 0.25`,
      `plumbline_output_drift_p_value{${loan},output="score"} 0.001`,
      `plumbline_feature_excir{${loan},feature="age"} 0.75`,
      `plumbline_class_excir{${loan},output="score:gold",feature="age"} 0.25`,
      `plumbline_group_excir{${loan},attribute="sex",group="F",feature="age"} 0.875`,
      `plumbline_feature_mcir{${loan},feature="age"} 0.5`,
      `plumbline_feature_unique_information{${loan},feature="age"} 0.125`,
      `plumbline_fairness_impact_ratio{${loan},attribute="sex"} 0.6`,
      `plumbline_fairness_group_events{${loan},attribute="sex",group="F"} 400`,
      `plumbline_fairness_selection_rate{${loan},attribute="sex",group="F"} 0.3`,
      `plumbline_fairness_false_positive_rate{${loan},attribute="sex",group="F"} 0.1`,
      `plumbline_fairness_false_negative_rate{${loan},attribute="sex",group="F"} 0.2`,
      `plumbline_alerts{${loan},kind="drift",state="firing",subject="age",silenced="false"} 2`,
      `plumbline_alerts{${loan},kind="drift",state="firing",subject="",silenced="false"} 1`,
      "plumbline_audits_queued 1",
      'plumbline_audit_verdict{model="loan",version="8",verdict="fail"} 1',
      'plumbline_audit_check_status{model="loan",version="8",check="recourse",status="fail"} 1',
      'plumbline_audit_check_figure{model="loan",version="8",check="recourse",figure="costRatio"} 1.5',
    ]),
  );
  expect(seriesIn(text, "plumbline_lag")).toEqual(['plumbline_lag_messages{partition="kafka:events:0"} 12']);
  expect(seriesIn(text, "plumbline_feature_excir")).toHaveLength(1);
  expect(seriesIn(text, "plumbline_audit_check_figure")).toHaveLength(1);
});

test("each distance, fairness, performance and delivery figure is under its own name", async () => {
  const telemetry = await startWith();
  observeAgent(snapshot);
  const lines = seriesIn(await telemetry.prometheusText()).map((line) => line.replace(/^plumbline_|\{.*\}/g, ""));
  // prettier-ignore
  expect(lines).toEqual(expect.arrayContaining([
    "feature_drift_psi 0.31", "feature_drift_jensen_shannon 0.19", "feature_drift_chi_square 88",
    "output_drift_ks 0.22", "output_drift_wasserstein 4.5", "attribution_eri 0.9", "attribution_eri_part 0.85",
    "fairness_parity_difference 0.21", "fairness_equal_opportunity 0.11", "fairness_false_positive_gap 0.12",
    "fairness_equalised_odds 0.13", "fairness_predictive_parity 0.14", "fairness_true_positive_rate 0.8",
    "fairness_precision 0.7", "fairness_calibration_gap -0.02", "fairness_group_labelled_events 350",
    "performance_labelled_events 900", "performance_accuracy 0.81", "performance_precision 0.82",
    "performance_recall 0.83", "performance_f1 0.84", "performance_auc 0.85", "performance_brier 0.16",
    "performance_calibration_error 0.03", "performance_mae 1.5", "performance_rmse 2.5", "performance_r2 0.4",
    "estimated_accuracy 0.71", "estimated_precision 0.72", "estimated_recall 0.73", "estimated_f1 0.74",
    "notifications_sent_total 9", "notifications_failed_total 8", "notifications_refused_total 7",
    "notifications_lost_total 6", "notifications_waiting 5", "silences 2", "config_last_reload_successful 1",
  ]));
});

test("the manual lists every metric", async () => {
  const telemetry = await startWith();
  observeAgent(snapshot);
  const names = seriesIn(await telemetry.prometheusText(), "# TYPE plumbline_").map((line) => line.split(" ")[2]);
  const manual = readFileSync(new URL("../../../docs/telemetry.md", import.meta.url), "utf8");
  expect(names.length).toBeGreaterThan(20);
  expect(names.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

test("a push, translated by Prometheus's rules, gives the series of a scrape", async () => {
  const receiver = await startReceiver();
  const telemetry = await startWith(receiver.variables);
  observeAgent(snapshot);
  const scraped = seriesIn(await telemetry.prometheusText());
  await telemetry.shutdown();
  expect(scraped.length).toBeGreaterThan(40);
  expect(asScraped(receiver.pushes()[0])).toEqual(scraped);
});

test("a resolved alert, an old verdict and a retired version vanish from both outputs at once", async () => {
  const receiver = await startReceiver();
  const telemetry = await startWith({ ...receiver.variables, OTEL_METRIC_EXPORT_INTERVAL: "100" });
  let current = snapshot();
  observeAgent(() => current);
  const stale = /plumbline_alerts|verdict="fail"|version="7"/;
  await expect.poll(() => receiver.pushes().length, { timeout: 30_000 }).toBeGreaterThan(0);
  expect(asScraped(receiver.pushes()[0]).join()).toMatch(stale);
  expect(seriesIn(await telemetry.prometheusText()).join()).toMatch(stale);

  const audits = [{ model: "loan", version: "8", report: auditReport({ verdict: "pass" }) }];
  current = snapshot({ alerts: [], audits, windows: [windowReport({ version: "8" })] });
  const scraped = seriesIn(await telemetry.prometheusText());
  expect(scraped.join()).toContain('verdict="pass"');
  expect(scraped.join()).not.toMatch(stale);
  const firstNewPush = () =>
    receiver
      .pushes()
      .map(asScraped)
      .find((push) => push.join().includes('verdict="pass"'));
  await expect.poll(firstNewPush, { timeout: 30_000 }).toEqual(scraped);
});

test("1,000 features stay apart in both outputs, however many versions came before", async () => {
  const receiver = await startReceiver();
  const telemetry = await startWith(receiver.variables);
  const features = manyFeatures(1000);
  let version = 0;
  observeAgent(() => snapshot({ windows: [windowReport({ features, version: String(version++) })] }));
  while (version * 7000 < MOST_SERIES_PER_METRIC) await telemetry.prometheusText();
  expect(seriesIn(await telemetry.prometheusText(), "plumbline_feature_quantile")).toHaveLength(7000);
  await telemetry.shutdown();
  expect(seriesIn(receiver.pushes().flatMap(asScraped).join("\n"), "plumbline_feature_quantile")).toHaveLength(7000);
  expect(telemetry.warnings).toEqual([]);
});

test("series past the cap are left out with a warning", async () => {
  const telemetry = await startWith();
  metrics
    .getMeter("plumbline")
    .createObservableGauge("plumbline_wide")
    .addCallback((result) => {
      for (let i = 0; i < MOST_SERIES_PER_METRIC + 10; i++) result.observe(1, { i });
    });
  expect(seriesIn(await telemetry.prometheusText())).toHaveLength(MOST_SERIES_PER_METRIC);
  expect(telemetry.warnings).toMatchObject([{ cause: expect.stringContaining("plumbline_wide has more than 50000") }]);
});

test("ordinary instruments still go through the SDK", async () => {
  const telemetry = await startWith();
  metrics.getMeter("plumbline").createCounter("plumbline_retries").add(2);
  expect(seriesIn(await telemetry.prometheusText())).toEqual(["plumbline_retries_total 2"]);
});

test("a snapshot that cannot be read fails the scrape", async () => {
  const telemetry = await startWith();
  observeAgent(() => {
    throw new Error("the store is closed");
  });
  await expect(telemetry.prometheusText()).rejects.toThrow("the store is closed");
});
