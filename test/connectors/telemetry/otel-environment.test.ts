// Only the plan is made here; nothing connects.
import { expect, test } from "vitest";
import { planExport } from "../../../connectors/telemetry/otel-environment.js";
import { InputError } from "../../../src/errors.js";

test.each([{}, { OTEL_EXPORTER_OTLP_ENDPOINT: " " }, { OTEL_METRICS_EXPORTER: "prometheus" }])(
  "%o exports nothing",
  (environment) => expect(planExport(environment)).toEqual({ metrics: null, traces: null, logs: null }),
);

test("naming an exporter turns its signal on, with the standard defaults", () => {
  expect(planExport({ OTEL_METRICS_EXPORTER: "prometheus, OTLP" })).toEqual({
    metrics: { protocol: "http/protobuf", intervalMs: 60_000, timeoutMs: 30_000 },
    traces: null,
    logs: null,
  });
});

test("a signal's own protocol outranks the general one", () => {
  const plan = planExport({
    OTEL_EXPORTER_OTLP_ENDPOINT: "http://collector.test",
    OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
    OTEL_EXPORTER_OTLP_TRACES_PROTOCOL: "grpc",
    OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: "collector.test:4317",
  });
  expect(plan).toMatchObject({ metrics: { protocol: "http/json" }, traces: { protocol: "grpc" } });
});

test.each([
  ["OTEL_SDK_DISABLED", "yes", "true"],
  ["OTEL_METRICS_EXPORTER", "oltp", 'Did you mean "otlp"?'],
  ["OTEL_TRACES_EXPORTER", "zipkin", "otlp, none"],
  ["OTEL_LOGS_EXPORTER", "console", "otlp, none"],
  ["OTEL_EXPORTER_OTLP_PROTOCOL", "http", "http/protobuf"],
  ["OTEL_EXPORTER_OTLP_ENDPOINT", "secret@collector.test:4318", "http://"],
  ["OTEL_EXPORTER_OTLP_METRICS_TIMEOUT", "10s", "milliseconds"],
  ["OTEL_METRIC_EXPORT_INTERVAL", "0", "milliseconds"],
  ["OTEL_EXPORTER_OTLP_COMPRESSION", "brotli", "gzip"],
  ["OTEL_EXPORTER_OTLP_HEADERS", "Authorization: secret", "key=value"],
  ["OTEL_EXPORTER_OTLP_HEADERS", "api key=secret", "key=value"],
  ["OTEL_EXPORTER_OTLP_CERTIFICATE", "no-such-file.pem", "PEM"],
  ["OTEL_RESOURCE_ATTRIBUTES", "share=50%", "%25"],
  ["OTEL_TRACES_SAMPLER", "always", "always_on"],
  ["OTEL_TRACES_SAMPLER_ARG", "50", "0 to 1"],
])("%s=%s is refused with the way out", (name, value, wayOut) => {
  const valid = { OTEL_EXPORTER_OTLP_ENDPOINT: "http://collector.test", OTEL_TRACES_SAMPLER: "traceidratio" };
  const plan = () => planExport({ ...valid, [name]: value });
  for (const expected of [InputError, name, wayOut, /^(?!.*secret)/]) expect(plan).toThrow(expected);
});
