import { z } from "zod";
import { attributionSettingsSchema } from "../attribution/settings.js";
import { rulesSchema } from "./rules.js";
import { durationSchema, windowSchema } from "./units.js";

export const MOST_REFERENCE_ROWS = 100_000;

const className = z.union([z.string(), z.number(), z.boolean()]).transform(String);

/** How one model is monitored. */
export const modelSettingsSchema = z.strictObject({
  window: windowSchema.prefault("15m").describe("A duration of event time, or a number of events."),
  lateness: durationSchema.optional().describe("How long a time window waits for stragglers."),
  referenceEvents: z
    .int()
    .min(100)
    .max(MOST_REFERENCE_ROWS)
    .optional()
    .describe("How many first events become the reference when no file is given."),
  referenceInTimeOrder: z
    .boolean()
    .default(true)
    .describe("false for a reference that is sorted by something else, so that no seasonality is learned from it."),
  kinds: z
    .record(z.string(), z.enum(["numeric", "categorical"]))
    .default({})
    .transform((byName) => new Map(Object.entries(byName)))
    .describe("Kinds of features, by name. The rest are inferred."),
  protected: z
    .array(z.string())
    .optional()
    .describe("Attributes or features whose groups are compared. By default, every attribute."),
  classes: z.array(className).min(2).optional().describe("The classes that the places in a list of scores stand for."),
  positive: className.optional().describe("The class that counts as selected, and that a single score belongs to."),
  threshold: z.number().optional().describe("The least score that counts as selected, when there is no prediction."),
  attribution: attributionSettingsSchema.prefault({}),
  alerts: rulesSchema.prefault({}),
});

export type ModelSettings = z.output<typeof modelSettingsSchema>;

/** Two windows' worth, between 1,000 and 2,000 events, unless the user has said. */
export function warmUpEvents({ referenceEvents, window }: ModelSettings): number {
  return referenceEvents ?? (window.by === "time" ? 2000 : Math.min(2000, Math.max(1000, 2 * window.events)));
}
