import { fastify, type FastifyInstance } from "fastify";
import type { z } from "zod";
import { InputError, messageOf } from "../../src/errors.js";
import { LIMITS } from "../../src/events/limits.js";
import type { Logger } from "../../src/logger.js";
import { redact, redactDeep } from "../telemetry/redact.js";

export type Server = FastifyInstance;

export interface Address {
  readonly host: string;
  readonly port: number;
}

export const MOST_BODY_BYTES = 32 * 1024 * 1024;

const SAFETY_HEADERS = {
  "content-security-policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
  "x-content-type-options": "nosniff",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "same-origin",
  "cache-control": "no-store",
};

/** An error that is answered with its status and `{"error": message}`. */
export class HttpError extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}

/** A server with no routes yet. Every body reaches its route as bytes, whatever its content type. */
export function createServer(logger: Logger): Server {
  const server = fastify({
    bodyLimit: MOST_BODY_BYTES,
    requestTimeout: 120_000,
    forceCloseConnections: true,
    routerOptions: { maxParamLength: 12 * LIMITS.nameLength },
  });
  server.removeAllContentTypeParsers();
  server.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, done) => done(null, body));
  server.addHook("onRequest", (_request, reply, done) => {
    void reply.headers(SAFETY_HEADERS);
    done();
  });
  // A rejected model update is shown as it came, and its uri may be a signed one.
  server.addHook("preSerialization", (request, _reply, body, done) =>
    done(null, request.routeOptions.url === "/v1/rejected" ? redactDeep(body) : body),
  );
  server.setNotFoundHandler((request) => {
    throw new HttpError(404, `There is no ${request.method} route here. The routes are listed in docs/http.md.`);
  });
  server.setErrorHandler((error: Error & { statusCode?: number }, request, reply) => {
    const status = error instanceof InputError ? 400 : (error.statusCode ?? 500);
    if (status === 500) logger.error({ route: request.routeOptions.url, error: error.stack }, "A request failed.");
    const tooLarge = `A request may hold ${MOST_BODY_BYTES} bytes. None of this one was stored: send it in smaller parts.`;
    const message =
      status === 500
        ? "The agent failed; its log has the cause."
        : status === 413 && !(error instanceof HttpError)
          ? tooLarge
          : error.message;
    if (status === 503) void reply.header("retry-after", "1");
    return reply
      .code(status)
      .type("application/json")
      .send({ error: redact(message) });
  });
  return server;
}

/** Returns the URL it listens on. */
export async function listen(server: Server, address: Address): Promise<string> {
  try {
    return await server.listen(address);
  } catch (error) {
    const taken = (error as NodeJS.ErrnoException).code === "EADDRINUSE";
    const cause = taken ? "another program is using that port" : messageOf(error);
    throw new InputError(
      `Cannot listen on ${address.host}:${address.port}: ${cause}. Choose another with --listen HOST:PORT.`,
      { cause: error },
    );
  }
}

/** Checks a query, or a body given as bytes of JSON, and answers 400 with the field and the fix. */
export function readInput<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  let value = input;
  try {
    if (Buffer.isBuffer(input)) value = JSON.parse(input.toString());
  } catch {
    throw new HttpError(400, "The body is not valid JSON.");
  }
  const result = schema.safeParse(value ?? {});
  if (result.success) return result.data;
  throw new HttpError(
    400,
    result.error.issues
      .map(({ path, message }) => (path.length > 0 ? `${path.join(".")}: ${message}` : message))
      .join("; "),
  );
}
