// The queries of the /v1/dashboard routes. Names travel in the query, where even ".." is only a name.
import { z } from "zod";
import { LIMITS } from "../../src/events/limits.js";
import { durationSchema } from "../../src/settings/units.js";
import { timeSchema } from "./state-routes.js";

const name = z.string({ error: "Give a name" }).max(4 * LIMITS.nameLength);
const window = z.coerce.number().int().min(0).optional();
const page = {
  search: name.default(""),
  offset: z.coerce.number().int().min(0).default(0),
  limit: z.coerce.number().int().min(1).max(100).default(25),
};

export const modelQuery = z.object({ model: name });
export const rangeQuery = modelQuery.extend({
  from: timeSchema.optional(),
  to: timeSchema.optional(),
  /** Counted back from `to`, or from the end of the latest window. */
  last: durationSchema.optional(),
  version: name.optional(),
});
export const driftQuery = rangeQuery.extend(page);
export const columnQuery = rangeQuery.extend({ name, output: z.stringbool().default(false), window });
export const attributionsQuery = rangeQuery.extend({ ...page, window });
export const fairnessQuery = rangeQuery.extend({ attribute: name.optional(), window });
export const incidentQuery = z.object({ id: name });
