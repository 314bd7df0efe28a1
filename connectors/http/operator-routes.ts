import { PROMETHEUS_CONTENT_TYPE, type Telemetry } from "../telemetry/telemetry.js";
import { HttpError, type Server } from "./server.js";

/** Metrics and probes. `whyNotReady` returns null when the agent is ready. */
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
}
