import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import type { EventsBody } from "./api.js";
import { cloudEventHeaders } from "./cloud-event-headers.js";
import { type HttpSource, Unavailable } from "./http-source.js";
import { HttpError, MOST_BODY_BYTES, type Server } from "./server.js";
import { splitBody } from "./split-body.js";

const MOST_EVENTS = 200_000;
const MOST_ERRORS = 20;

export function addEventRoutes(server: Server, source: HttpSource): void {
  server.post<{ Body: Buffer | undefined }>("/v1/events", async (request, reply): Promise<EventsBody> => {
    const body = await decompress(request.body ?? Buffer.alloc(0), request.headers["content-encoding"]);
    const headers = cloudEventHeaders(request.headers);
    const isOneEvent = headers !== undefined && !/^application\/cloudevents-batch/i.test(headers["content-type"] ?? "");
    const messages = isOneEvent ? [body] : splitBody(body, MOST_EVENTS);
    if (messages.length === 0 && body.includes("[")) return { accepted: 0, rejected: 0, errors: [] };
    if (messages.length === 0)
      throw new HttpError(400, "The body is empty. Send JSON lines, one JSON object, or an array of them.");
    if (messages.length > MOST_EVENTS) {
      throw new HttpError(
        413,
        `A request may hold ${MOST_EVENTS} events. None of these were stored: send them in smaller parts.`,
      );
    }
    const { accepted, rejections } = await source.post(messages, headers).catch((error: unknown) => {
      throw error instanceof Unavailable ? new HttpError(503, `${error.message} Send the request again.`) : error;
    });
    if (accepted === 0) void reply.code(400);
    const errors = rejections
      .slice(0, MOST_ERRORS)
      .map(({ position, reason, detail }) => ({ event: position, reason, detail }));
    return { accepted, rejected: rejections.length, errors };
  });
}

async function decompress(body: Buffer, encoding = "identity"): Promise<Buffer> {
  if (encoding.toLowerCase() === "identity") return body;
  if (encoding.toLowerCase() !== "gzip")
    throw new HttpError(415, "Send the body as it is, or with Content-Encoding: gzip.");
  try {
    return await promisify(gunzip)(body, { maxOutputLength: MOST_BODY_BYTES });
  } catch (error) {
    if (!(error instanceof RangeError))
      throw new HttpError(400, "The body is marked as gzip but cannot be decompressed.");
    throw new HttpError(
      413,
      `A request may hold ${MOST_BODY_BYTES} bytes once decompressed. Send it in smaller parts.`,
    );
  }
}
