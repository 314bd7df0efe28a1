// Starts the OpenTelemetry SDK: a reader for /metrics, and OTLP export when the environment asks for it.
import { randomUUID } from "node:crypto";
import { diag, DiagLogLevel, metrics, trace } from "@opentelemetry/api";
import { callWithTimeout, setGlobalErrorHandler } from "@opentelemetry/core";
import { PrometheusExporter, PrometheusSerializer } from "@opentelemetry/exporter-prometheus";
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from "@opentelemetry/resources";
import type { Resource } from "@opentelemetry/resources";
import { MeterProvider, type MetricReader, PeriodicExportingMetricReader } from "@opentelemetry/sdk-metrics";
import type { BasicTracerProvider } from "@opentelemetry/sdk-trace-base";
import type { Logger } from "../../src/logger.js";
import { CurrentValues } from "./current-values.js";
import { type ExportPlan, planExport, type Protocol } from "./otel-environment.js";
import { loadMetricExporter, loadSpanExporter } from "./otlp-exporters.js";
import { SCOPE } from "./scope.js";
import { sparingLog } from "./sparing-log.js";

export const PROMETHEUS_CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

const SHUTDOWN_MS = 3000;
/** Keeps a request well under the 4 MiB that gRPC servers accept by default. */
const POINTS_PER_REQUEST = 10_000;

export type LogExport = NonNullable<ExportPlan["logs"]> & { readonly resource: Resource };

export interface Telemetry {
  /** How alerts are exported as log events; null when they are not. */
  readonly logs: LogExport | null;
  /** The body of /metrics. Rejects when the metrics cannot be read, so that the scrape fails visibly. */
  prometheusText(): Promise<string>;
  /** Flushes and unregisters the SDK. It never rejects, and gives up on a collector after three seconds. */
  shutdown(): Promise<void>;
}

const DISABLED: Telemetry = {
  logs: null,
  prometheusText: () => Promise.resolve("# Metrics are off, because OTEL_SDK_DISABLED is true.\n"),
  shutdown: () => Promise.resolve(),
};

/** Registers the SDK globally, so call it before creating instruments. It opens no port. */
export async function startTelemetry({ version, logger }: { version: string; logger: Logger }): Promise<Telemetry> {
  const plan = planExport(process.env);
  if (plan === null) return DISABLED;

  const report = sparingLog(logger);
  diag.setLogger({ error: report, warn: report, info: report, debug: report, verbose: report }, DiagLogLevel.WARN);
  setGlobalErrorHandler(report);

  const resource = describeAgent(version);
  const values = new CurrentValues({ name: SCOPE, version });
  const scraper = new PrometheusExporter({ preventServerStart: true, metricProducers: [values] });
  const readers = plan.metrics ? [scraper, await startPushing(plan.metrics, values)] : [scraper];
  const meters = new MeterProvider({ resource, readers });
  metrics.setGlobalMeterProvider({
    getMeter: (name, ...rest) =>
      name === SCOPE ? values.meter(meters.getMeter(name, version)) : meters.getMeter(name, ...rest),
  });
  const tracers = plan.traces && (await startTracing(plan.traces.protocol, resource));
  if (plan.metrics || plan.traces) {
    logger.info({ metrics: plan.metrics?.protocol, traces: plan.traces?.protocol }, "Exporting over OTLP.");
  }

  const stop = async (): Promise<void> => {
    const flushes = [meters, tracers].map(async (provider) => provider?.shutdown().catch(report));
    await callWithTimeout(Promise.all(flushes), SHUTDOWN_MS).catch(() => report("The last export got no answer."));
    metrics.disable();
    trace.disable();
    diag.disable();
  };
  let stopped: Promise<void> | undefined;
  return {
    logs: plan.logs && { ...plan.logs, resource },
    prometheusText: () => scrape(scraper),
    shutdown: () => (stopped ??= stop()),
  };
}

function describeAgent(version: string): Resource {
  const own = { "service.name": "plumbline", "service.version": version, "service.instance.id": randomUUID() };
  return defaultResource()
    .merge(resourceFromAttributes(own))
    .merge(detectResources({ detectors: [envDetector] }));
}

async function startPushing(plan: NonNullable<ExportPlan["metrics"]>, values: CurrentValues): Promise<MetricReader> {
  return new PeriodicExportingMetricReader({
    exporter: await loadMetricExporter(plan.protocol),
    exportIntervalMillis: plan.intervalMs,
    // The reader refuses a timeout longer than its interval.
    exportTimeoutMillis: Math.min(plan.timeoutMs, plan.intervalMs),
    maxExportBatchSize: POINTS_PER_REQUEST,
    metricProducers: [values],
  });
}

async function startTracing(protocol: Protocol, resource: Resource): Promise<BasicTracerProvider> {
  const sdk = await import("@opentelemetry/sdk-trace-base");
  const spanProcessors = [new sdk.BatchSpanProcessor(await loadSpanExporter(protocol))];
  const provider = new sdk.BasicTracerProvider({ resource, spanProcessors });
  trace.setGlobalTracerProvider(provider);
  return provider;
}

async function scrape(reader: MetricReader): Promise<string> {
  const { resourceMetrics, errors } = await reader.collect();
  if (errors.length > 0) throw errors[0];
  const withoutScopeLabels = true;
  return new PrometheusSerializer(undefined, false, undefined, false, withoutScopeLabels).serialize(resourceMetrics);
}
