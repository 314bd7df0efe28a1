// Each exporter is loaded only when it is used. They take their endpoint, headers and timeout from the environment.
import type { LogRecordExporter } from "@opentelemetry/sdk-logs";
import type { PushMetricExporter } from "@opentelemetry/sdk-metrics";
import type { SpanExporter } from "@opentelemetry/sdk-trace-base";
import type { Protocol } from "./otel-environment.js";

const METRICS = {
  "http/protobuf": () => import("@opentelemetry/exporter-metrics-otlp-proto"),
  "http/json": () => import("@opentelemetry/exporter-metrics-otlp-http"),
  grpc: () => import("@opentelemetry/exporter-metrics-otlp-grpc"),
};

const TRACES = {
  "http/protobuf": () => import("@opentelemetry/exporter-trace-otlp-proto"),
  "http/json": () => import("@opentelemetry/exporter-trace-otlp-http"),
  grpc: () => import("@opentelemetry/exporter-trace-otlp-grpc"),
};

const LOGS = {
  "http/protobuf": () => import("@opentelemetry/exporter-logs-otlp-proto"),
  "http/json": () => import("@opentelemetry/exporter-logs-otlp-http"),
  grpc: () => import("@opentelemetry/exporter-logs-otlp-grpc"),
};

export async function loadLogExporter(protocol: Protocol, timeoutMillis: number): Promise<LogRecordExporter> {
  return new (await LOGS[protocol]()).OTLPLogExporter({ timeoutMillis });
}

export async function loadMetricExporter(protocol: Protocol): Promise<PushMetricExporter> {
  return new (await METRICS[protocol]()).OTLPMetricExporter();
}

export async function loadSpanExporter(protocol: Protocol): Promise<SpanExporter> {
  return new (await TRACES[protocol]()).OTLPTraceExporter();
}
