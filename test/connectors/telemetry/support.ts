import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createHttp2Server } from "node:http2";
import { buffer } from "node:stream/consumers";
import { onTestFinished, vi } from "vitest";
import { startTelemetry } from "../../../connectors/telemetry/telemetry.js";
import { silentLogger } from "../../../src/logger.js";

/** Starts telemetry under exactly these OTEL_* variables, until the test ends. */
export async function startWith(variables = {}) {
  for (const name of Object.keys(process.env)) if (name.startsWith("OTEL_")) vi.stubEnv(name, undefined);
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
  const warnings = [];
  const logger = { ...silentLogger, warn: (fields) => warnings.push(fields) };
  const telemetry = await startTelemetry({ version: "1.2.3", logger });
  onTestFinished(() => telemetry.shutdown());
  return { ...telemetry, warnings };
}

export async function listen(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `127.0.0.1:${server.address().port}`;
}

/** An OTLP receiver on loopback that keeps what it is sent. */
export async function startReceiver({ grpc = false, hangs = false } = {}) {
  const requests = [];
  const server = (grpc ? createHttp2Server : createServer)(async (request, response) => {
    const body = await buffer(request).catch(() => null);
    if (body === null) return;
    requests.push({ path: request.url, headers: request.headers, body });
    if (hangs) return;
    if (!grpc) return response.end();
    response.setHeader("content-type", "application/grpc");
    response.addTrailers({ "grpc-status": "0" });
    response.end(Buffer.alloc(5)); // The frame of an empty message.
  });
  const url = `http://${await listen(server)}`;
  const json = (path) => requests.filter((request) => request.path === path).map(({ body }) => JSON.parse(body));
  return {
    url,
    requests,
    variables: { OTEL_EXPORTER_OTLP_ENDPOINT: url, OTEL_EXPORTER_OTLP_PROTOCOL: "http/json" },
    /** The metrics of each request. */
    pushes: () => json("/v1/metrics").map((push) => push.resourceMetrics[0].scopeMetrics.flatMap((s) => s.metrics)),
    spans: () => json("/v1/traces").flatMap((push) => push.resourceSpans[0].scopeSpans[0].spans),
  };
}

export const attributesOf = ({ attributes }) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, value.stringValue]));

const column = {
  kind: "numeric",
  missing: 3,
  quantiles: { p01: 18, p05: 20, p25: 30, p50: 41, p75: 50, p95: 65, p99: 80 },
  categories: null,
  bins: [],
  drift: { drifted: true, effect: 0.25, pValue: 0.001 },
};
export const feature = { ...column, excir: 0.75, mcir: { score: 0.5, uniqueInformation: 0.125 } };

export const windowReport = (changes = {}) => ({
  model: "loan",
  version: "7",
  end: "2026-03-04T10:15:00.000Z",
  count: 1000,
  features: { age: feature, job: { ...feature, kind: "categorical", quantiles: null, excir: null } },
  outputs: { score: column },
  fairness: {
    sex: {
      impactRatio: 0.6,
      groups: { F: { count: 400, selectionRate: 0.3, falsePositiveRate: 0.1, falseNegativeRate: 0.2 } },
    },
  },
  ...changes,
});

export const auditReport = (changes = {}) => ({
  verdict: "fail",
  device: "cpu",
  checks: [{ name: "recourse", status: "fail", metrics: { costRatio: 1.5, unknown: null } }],
  steps: [],
  ...changes,
});

export const alert = { model: "loan", version: "7", kind: "drift", state: "firing", subjects: ["age", "score"] };

export const snapshot = (changes = {}) => ({
  events: { accepted: 5000, rejected: new Map([["late", 2]]) },
  backlog: new Map([
    ["kafka:events:0", 12],
    ["kafka:events:1", Infinity],
  ]),
  windows: [windowReport()],
  alerts: [alert],
  audits: [{ model: "loan", version: "8", report: auditReport() }],
  queuedAudits: 1,
  ...changes,
});
