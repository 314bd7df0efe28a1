import { describe, expect, test } from "vitest";
import { traceAudit } from "../../../connectors/telemetry/audit-trace.js";
import { createLogger } from "../../../connectors/telemetry/logs.js";
import { observeAgent } from "../../../connectors/telemetry/metrics.js";
import { sparingLog } from "../../../connectors/telemetry/sparing-log.js";
import { freePort } from "../../../scripts/free-port.js";
import { attributesOf, auditReport, snapshot, startReceiver, startWith } from "./support.js";

const LOAN = { model: "loan", version: "8" };

async function exportOnce(variables) {
  const telemetry = await startWith(variables);
  observeAgent(snapshot);
  await traceAudit(LOAN, async () => auditReport());
  const text = await telemetry.prometheusText();
  await telemetry.shutdown();
  return { text, warnings: telemetry.warnings };
}

describe("OTLP", () => {
  const HTTP_PATHS = ["/v1/metrics", "/v1/traces"];
  const GRPC_PATHS = ["metrics.v1.MetricsService", "trace.v1.TraceService"].map(
    (service) => `/opentelemetry.proto.collector.${service}/Export`,
  );

  test.each([
    [undefined, "application/x-protobuf", HTTP_PATHS],
    ["http/json", "application/json", HTTP_PATHS],
    ["grpc", "application/grpc", GRPC_PATHS],
  ])("protocol %s carries both signals, the headers and the resource", async (protocol, contentType, paths) => {
    const receiver = await startReceiver({ grpc: protocol === "grpc" });
    const { warnings } = await exportOnce({
      OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
      OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
      OTEL_EXPORTER_OTLP_HEADERS: "x-team=risk%20models",
      OTEL_SERVICE_NAME: "loan-monitor",
      OTEL_RESOURCE_ATTRIBUTES: "region=north-pole",
    });
    const requests = receiver.requests.toSorted((a, b) => a.path.localeCompare(b.path));
    expect(requests.map(({ path }) => path)).toEqual(paths);
    for (const { headers, body } of requests) {
      expect(headers).toMatchObject({ "content-type": contentType, "x-team": "risk models" });
      for (const text of ["loan-monitor", "north-pole", "1.2.3"]) expect(String(body)).toContain(text);
    }
    expect(String(requests[0].body)).toContain("plumbline_feature_quantile");
    expect(String(requests[1].body)).toContain("plumbline.audit.verdict");
    expect(warnings).toEqual([]);
  });

  test("an endpoint for one signal is used as written, and turns on that signal only", async () => {
    const receiver = await startReceiver();
    await exportOnce({ OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${receiver.url}/spans` });
    expect(receiver.requests.map(({ path }) => path)).toEqual(["/spans"]);
  });

  test.each([
    [{ OTEL_METRICS_EXPORTER: "none" }, ["/v1/traces"], true],
    [{ OTEL_TRACES_EXPORTER: "none" }, ["/v1/metrics"], true],
    [{ OTEL_TRACES_SAMPLER: "traceidratio", OTEL_TRACES_SAMPLER_ARG: "0" }, ["/v1/metrics"], true],
    [{ OTEL_SDK_DISABLED: "true" }, [], false],
  ])("%o sends %o", async (variables, paths, isScraped) => {
    const receiver = await startReceiver();
    const { text } = await exportOnce({ ...receiver.variables, ...variables });
    expect(receiver.requests.map(({ path }) => path)).toEqual(paths);
    expect(text.includes("plumbline_events_accepted_total")).toBe(isScraped);
  });

  test("a collector that never answers holds up neither scrapes nor shutdown", async () => {
    const receiver = await startReceiver({ hangs: true });
    // Longer than the test may run, so only our own bound can end the wait.
    const patience = "600000";
    const { text, warnings } = await exportOnce({
      ...receiver.variables,
      OTEL_EXPORTER_OTLP_TIMEOUT: patience,
      OTEL_METRIC_EXPORT_INTERVAL: patience,
      OTEL_METRIC_EXPORT_TIMEOUT: patience,
    });
    expect(text).toContain("plumbline_events_accepted_total");
    expect(warnings).toMatchObject([{ cause: "The last export got no answer." }]);
  });

  test("a collector that is down is not logged for every export", async () => {
    const telemetry = await startWith({
      OTEL_EXPORTER_OTLP_METRICS_ENDPOINT: `http://127.0.0.1:${await freePort()}`,
      OTEL_EXPORTER_OTLP_TIMEOUT: "200",
      OTEL_METRIC_EXPORT_INTERVAL: "100",
    });
    let exports = 0;
    observeAgent(() => (exports++, snapshot()));
    await expect.poll(() => exports, { timeout: 30_000 }).toBeGreaterThan(6);
    expect(telemetry.warnings.filter(({ cause }) => cause.includes("ECONNREFUSED"))).toHaveLength(1);
  });

  test("a lasting fault is logged again after ten minutes, and does not hide another", () => {
    const logged = [];
    let now = 0;
    const report = sparingLog({ warn: (fields) => logged.push(fields) }, () => now);
    for (; now <= 600_000; now += 60_000) report(new Error(`refused after ${now} ms`));
    report("too many series");
    expect(logged.map(({ repeats }) => repeats)).toEqual([0, 9, 0]);
  });
});

describe("audit traces", () => {
  test("an audit is a root span with a child for each step", async () => {
    const receiver = await startReceiver();
    const telemetry = await startWith(receiver.variables);
    const steps = [
      { name: "load", startMs: 1772619300000, endMs: 1772619300250 },
      { name: "recourse", startMs: 1772619300250, endMs: 1772619302000 },
    ];
    const report = auditReport({ steps });
    expect(await traceAudit(LOAN, async () => report)).toBe(report);
    await telemetry.shutdown();
    const [root, ...others] = receiver.spans().filter((span) => !span.parentSpanId);
    expect(others).toEqual([]);
    expect(root.status.code).toBe(0);
    expect(attributesOf(root)).toEqual({
      "plumbline.model": "loan",
      "plumbline.version": "8",
      "plumbline.audit.verdict": "fail",
      "plumbline.audit.device": "cpu",
    });
    expect(receiver.spans().filter((span) => span.parentSpanId === root.spanId)).toMatchObject(
      steps.map(({ name, startMs, endMs }) => ({
        name,
        traceId: root.traceId,
        startTimeUnixNano: `${startMs}000000`,
        endTimeUnixNano: `${endMs}000000`,
      })),
    );
  });

  test("an audit that throws is an error span, and the error goes on", async () => {
    const receiver = await startReceiver();
    const telemetry = await startWith(receiver.variables);
    await expect(traceAudit(LOAN, () => Promise.reject(new Error("no worker")))).rejects.toThrow("no worker");
    await telemetry.shutdown();
    expect(receiver.spans()).toMatchObject([{ name: "audit", status: { code: 2, message: "no worker" } }]);
  });

  test("log lines are JSON, and name the trace while inside an audit", async () => {
    const receiver = await startReceiver();
    const telemetry = await startWith(receiver.variables);
    const lines = [];
    const logger = createLogger("info", { write: (line) => lines.push(JSON.parse(line)) });
    await traceAudit(LOAN, async () => {
      await Promise.resolve();
      logger.info({ model: "loan" }, "inside");
      return auditReport();
    });
    logger.debug({}, "too quiet");
    logger.warn({}, "outside");
    await telemetry.shutdown();
    const [{ traceId, spanId }] = receiver.spans();
    const time = expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/);
    expect(lines).toEqual([
      { level: "info", time, msg: "inside", model: "loan", trace_id: traceId, span_id: spanId },
      { level: "warn", time, msg: "outside" },
    ]);
  });
});
