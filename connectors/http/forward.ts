// Lets any replica answer for the group, by passing requests on to the one that has the state open.
import { request as plainRequest } from "node:http";
import { request as tlsRequest } from "node:https";
import type { FastifyReply, FastifyRequest } from "fastify";
import { HttpError, type Server } from "./server.js";

/** Marks a request that has been passed on once, so that two replicas with old news cannot pass it in a circle. */
const FORWARDED = "plumbline-forwarded";
const QUIET_LIMIT_MS = 60_000;
const NO_MERGER = "The replicas are choosing which of them answers. Try again in a moment.";

/**
 * Requests for which `server` has no route go to `target`: a server in this process, or another replica's address.
 * They go as they came, so the target applies its access rules to the client's own headers.
 */
export function forwardOtherRoutes(server: Server, target: () => Server | string | null): void {
  server.addHook("onRequest", async (request, reply) => {
    if (!request.is404) return;
    const to = target();
    if (to === null || (typeof to === "string" && FORWARDED in request.headers)) throw new HttpError(503, NO_MERGER);
    if (typeof to === "string") return relay(request, reply, new URL(to));
    void reply.hijack();
    to.routing(request.raw, reply.raw);
  });
}

function relay({ raw }: FastifyRequest, reply: FastifyReply, to: URL): Promise<void> {
  return new Promise((resolve, reject) => {
    const headers = { ...raw.headers, connection: "close", [FORWARDED]: "1" };
    const options = { method: raw.method, path: raw.url, headers, agent: false, timeout: QUIET_LIMIT_MS };
    const onward =
      to.protocol === "https:" ? tlsRequest(to, { ...options, servername: to.hostname }) : plainRequest(to, options);
    onward.on("response", (answer) => {
      void reply.hijack();
      const kept = Object.entries(answer.headers).filter(([name]) => name !== "connection");
      reply.raw.writeHead(answer.statusCode ?? 502, Object.fromEntries(kept));
      answer.on("error", () => reply.raw.destroy()).pipe(reply.raw);
      resolve();
    });
    onward.on("timeout", () => onward.destroy(new Error("no answer")));
    onward.on("error", () => reject(new HttpError(503, `${NO_MERGER} If this lasts, check replicas.advertise.`)));
    reply.raw.on("close", () => onward.destroy());
    raw.pipe(onward);
  });
}
