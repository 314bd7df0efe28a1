import { z } from "zod";
import { hasMatcher, MATCHER_FIX, type Silence, silenceFields } from "../../src/alerts/silence.js";
import type { Pipeline } from "../../src/pipeline/pipeline.js";
import { durationSchema } from "../../src/settings/units.js";
import type { Dispatcher } from "../notify/dispatcher.js";
import type { Silences } from "../notify/silences.js";
import type { DeliveryTable } from "../sqlite/delivery-table.js";
import type { NotificationsBody, SilencesBody } from "./api.js";
import { HttpError, readInput, type Server } from "./server.js";
import { listing } from "./state-routes.js";

export const notificationListing = listing.extend({ alert: z.string().optional(), destination: z.string().optional() });
export const newSilence = silenceFields
  .extend({ until: silenceFields.shape.until.optional(), for: durationSchema.optional() })
  .refine(hasMatcher, MATCHER_FIX)
  .refine(
    (given) => (given.until === undefined) !== (given.for === undefined),
    'Give either "until", a time, or "for", a duration such as 2h',
  );

export function addNotificationRoutes(server: Server, dispatcher: Dispatcher, deliveries: DeliveryTable): void {
  server.get("/v1/notifications", ({ query }): NotificationsBody => ({
    format: 1,
    destinations: dispatcher.statuses(),
    notifications: deliveries.records(readInput(notificationListing, query)),
  }));
}

export function addSilenceRoutes(server: Server, silences: Silences, pipeline: Pipeline): void {
  server.get("/v1/silences", (): SilencesBody => ({ silences: silences.inForce() }));

  server.post("/v1/silences", async ({ body }, reply): Promise<Silence> => {
    const { for: durationMs = 0, until, ...rest } = readInput(newSilence, body);
    const silence = await pipeline.transact(() => silences.add({ ...rest, until: until ?? Date.now() + durationMs }));
    void reply.code(201);
    return silence;
  });

  server.delete<{ Params: { id: string } }>("/v1/silences/:id", ({ params }): Promise<Silence> => {
    const silence = silences.inForce().find(({ id }) => id === params.id);
    if (!silence) throw new HttpError(404, "No silence in force has that id. GET /v1/silences lists them.");
    if (silence.source === "config")
      throw new HttpError(409, "That silence is in the configuration file. Remove it there, and reload.");
    return pipeline.transact(() => silences.end(silence));
  });
}
