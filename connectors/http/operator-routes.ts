import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { PROMETHEUS_CONTENT_TYPE, type Telemetry } from "../telemetry/telemetry.js";
import { HttpError, type Server } from "./server.js";

/** Metrics, probes and the API's description. `whyNotReady` returns null when the agent is ready. */
export function addOperatorRoutes(server: Server, telemetry: Telemetry, whyNotReady: () => string | null): void {
  server.get("/metrics", async (_request, reply) =>
    reply.type(PROMETHEUS_CONTENT_TYPE).send(await telemetry.prometheusText()),
  );
  server.get("/v1/openapi.json", async (_request, reply) => {
    const path = createRequire(import.meta.url).resolve("plumbline/schemas/openapi.json");
    return reply.type("application/json; charset=utf-8").send(await readFile(path));
  });
  addProbeRoutes(server, whyNotReady);
}

export function addProbeRoutes(server: Server, whyNotReady: () => string | null): void {
  server.get("/healthz", () => ({ status: "ok" }));
  server.get("/readyz", () => {
    const reason = whyNotReady();
    if (reason !== null) throw new HttpError(503, reason);
    return { status: "ready" };
  });
}
