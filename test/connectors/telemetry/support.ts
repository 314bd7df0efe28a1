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
  nonFinite: 0,
  wrongType: 0,
  quantiles: { p01: 18, p05: 20, p25: 30, p50: 41, p75: 50, p95: 65, p99: 80 },
  categories: null,
  bins: [],
  drift: {
    drifted: true,
    effect: 0.25,
    pValue: 0.001,
    ordinaryEffect: 0,
    psi: 0.31,
    jensenShannon: 0.19,
    chiSquare: 88,
    ks: 0.22,
    wasserstein: 4.5,
  },
};
export const feature = { ...column, excir: 0.75, mcir: { score: 0.5, uniqueInformation: 0.125 } };

export const windowReport = (changes = {}) => ({
  format: 1,
  model: "loan",
  version: "7",
  sequence: 0,
  reference: "r",
  start: "2026-03-04T10:00:00.000Z",
  end: "2026-03-04T10:15:00.000Z",
  count: 1000,
  features: { age: feature, job: { ...feature, kind: "categorical", quantiles: null, excir: null } },
  outputs: { score: column },
  fairness: {
    sex: {
      impactRatio: 0.6,
      parityDifference: 0.21,
      equalOpportunity: 0.11,
      falsePositiveGap: 0.12,
      equalisedOdds: 0.13,
      predictiveParity: 0.14,
      overflow: 0,
      intervals: {},
      groups: {
        F: {
          count: 400,
          labelled: 350,
          selectionRate: 0.3,
          truePositiveRate: 0.8,
          falsePositiveRate: 0.1,
          falseNegativeRate: 0.2,
          precision: 0.7,
          calibrationGap: -0.02,
          intervals: {},
        },
      },
    },
  },
  newColumns: {},
  dependence: [],
  attribution: {
    rows: 1000,
    outputClipped: 0,
    blocks: [],
    order: ["age", "job"],
    classes: [{ target: "score:gold", excir: [0.25, null] }],
    groups: [{ attribute: "sex", group: "F", excir: [0.875, null] }],
    eri: { value: 0.9, fidelity: 1, nonRedundancy: 0.85, stability: 0.86, top: 2 },
  },
  // It has the figures of both tasks, so that every metric has a series.
  performance: {
    task: "binary",
    labelled: 900,
    unusableLabels: 0,
    accuracy: 0.81,
    precision: 0.82,
    recall: 0.83,
    f1: 0.84,
    auc: 0.85,
    brier: 0.16,
    calibrationError: 0.03,
    calibration: [],
    mae: 1.5,
    rmse: 2.5,
    r2: 0.4,
    estimated: {
      accuracy: 0.71,
      accuracyInterval: [0.7, 0.72],
      precision: 0.72,
      recall: 0.73,
      f1: 0.74,
      calibrated: true,
      blindTo: "concept drift",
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

export const alert = {
  model: "loan",
  version: "7",
  kind: "drift",
  state: "firing",
  subjects: ["age", "score"],
  silenced: false,
};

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
  pairs: { paired: 40, duplicates: 3, unpairedRequests: 2, unpairedResponses: 1, waiting: 4 },
  gaps: { byCause: { retention: 2, recreated: 1 }, lostMessages: 77, latest: [] },
  evicted: { models: 5, versions: 6 },
  damagedDatabases: 1,
  destinations: [{ name: "pager", sent: 9, failed: 8, refused: 7, lost: 6, waiting: 5 }],
  silences: 2,
  lastReloadSucceeded: true,
  ...changes,
});
