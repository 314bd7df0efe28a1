import { readFile } from "node:fs/promises";
import { PROMETHEUS_CONTENT_TYPE, type Telemetry } from "../telemetry/telemetry.js";
import { HttpError, type Server } from "./server.js";

const PAGE_FOLDER = new URL("../../dashboards/web/", import.meta.url);
const PAGE_FILES = [
  { route: "/", file: "index.html", type: "text/html" },
  { route: "/status.js", file: "status.js", type: "text/javascript" },
  { route: "/status.css", file: "status.css", type: "text/css" },
];

/** Metrics, probes and the status page. `whyNotReady` returns null when the agent is ready. */
export function addOperatorRoutes(server: Server, telemetry: Telemetry, whyNotReady: () => string | null): void {
  server.get("/metrics", async (_request, reply) =>
    reply.type(PROMETHEUS_CONTENT_TYPE).send(await telemetry.prometheusText()),
  );
  server.get("/healthz", () => ({ status: "ok" }));
  server.get("/readyz", () => {
    const reason = whyNotReady();
    if (reason !== null) throw new HttpError(503, reason);
    return { status: "ready" };
  });
  for (const { route, file, type } of PAGE_FILES) {
    server.get(route, async (_request, reply) =>
      reply.type(`${type}; charset=utf-8`).send(await readFile(new URL(file, PAGE_FOLDER))),
    );
  }
}
