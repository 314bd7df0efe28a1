import { z } from "zod";
import { secretSchema } from "../notify/secret.js";

export const OPEN_PARTS = ["metrics", "events", "all"] as const;
export type OpenPart = (typeof OPEN_PARTS)[number];

export const OPEN_FIX = "Give all, or a list of metrics and events";
export const HOST_FIX = "Give a name with no scheme, port or path, such as plumbline.example.com or *.example.com";

const part = z.enum(OPEN_PARTS, { error: OPEN_FIX });

export const accessSettingsSchema = z.strictObject({
  token: secretSchema.optional().describe("Opens the whole API. By default, PLUMBLINE_TOKEN."),
  eventsToken: secretSchema.optional().describe("May only post events. By default, PLUMBLINE_EVENTS_TOKEN."),
  open: z
    .union([part, z.array(part)], { error: OPEN_FIX })
    .optional()
    .describe("What needs no token: metrics, events, or all. By default, PLUMBLINE_OPEN."),
  hosts: z
    .array(z.string().regex(/^(?:\*\.)?[\w-]+(?:\.[\w-]+)*$/, HOST_FIX))
    .optional()
    .describe("Public names that the agent is reached by, such as a proxy's. By default, PLUMBLINE_HOSTS."),
});

export type AccessSettings = z.output<typeof accessSettingsSchema>;
