// Loaded by every command that reads a configuration, so it imports no client.
import { z } from "zod";
import { ALERT_KINDS } from "../../src/alerts/alert.js";
import { durationSchema } from "../../src/settings/units.js";
import { kafkaSettingsSchema } from "../kafka/settings.js";
import { secretSchema } from "./secret.js";

export const DESTINATION_TYPES = ["alertmanager", "webhook", "slack", "kafka", "otel"] as const;
export type DestinationType = (typeof DESTINATION_TYPES)[number];

export const URL_FIX = "Give a URL that begins with http:// or https://";
export const isHttpUrl = (text: string): boolean => /^https?:\/\//i.test(text) && URL.canParse(text);

const MOST_DESTINATIONS = 32;
const url = secretSchema.refine((value) => typeof value !== "string" || isHttpUrl(value), URL_FIX).optional();
const between = (leastMs: number, mostMs: number, fix: string): z.ZodOptional<typeof durationSchema> =>
  durationSchema.refine((ms) => !(ms < leastMs || ms > mostMs), fix).optional();

const { brokers, topics, tls, sasl } = kafkaSettingsSchema.shape;
const topicSchema = z
  .strictObject({
    topic: topics.element.describe("An existing topic."),
    brokers: brokers.optional().describe("By default, the agent's own brokers and credentials."),
    tls,
    sasl,
  })
  .refine((given) => given.brokers || !(given.tls || given.sasl), "Give brokers too, or leave out tls and sasl");

const destinationSchema = z
  .strictObject({
    alertmanager: url.describe("The base URL of an Alertmanager."),
    webhook: url.describe("A URL that is posted each notification as JSON."),
    slack: url.describe("The URL of a Slack incoming webhook."),
    kafka: topicSchema.optional().describe("A Kafka topic."),
    otel: z.boolean().optional().describe("OpenTelemetry log events; false turns them off."),
    headers: z.record(z.string(), secretSchema).optional().describe("HTTP headers, such as Authorization."),
    dashboard: z
      .string()
      .refine(isHttpUrl, URL_FIX)
      .optional()
      .describe("The address of the dashboard, to link incidents to."),
    kinds: z.array(z.enum(ALERT_KINDS)).min(1, "List at least one kind").optional().describe("Only these kinds."),
    models: z.array(z.string()).min(1, "List at least one model").optional().describe("Only these models."),
    timeout: between(100, 300_000, "Give from 100ms to 5m").describe("How long one attempt may take."),
    resendEvery: between(1000, 3_600_000, "Give from 1s to 1h").describe("How often Alertmanager is told again."),
  })
  .refine(
    (given) => DESTINATION_TYPES.filter((type) => given[type] !== undefined).length === 1,
    `Give exactly one of ${DESTINATION_TYPES.join(", ")}`,
  )
  .refine((given) => !given.headers || (given.kafka ?? given.otel) === undefined, {
    path: ["headers"],
    error: "Remove it: only alertmanager, webhook and slack take headers",
  })
  .refine((given) => !given.resendEvery || given.alertmanager, {
    path: ["resendEvery"],
    error: "Remove it: only alertmanager is told again",
  })
  .refine((given) => !given.dashboard || given.otel === undefined, {
    path: ["dashboard"],
    error: "Remove it: log events carry no link",
  });

export const notifySchema = z
  .record(z.string(), destinationSchema)
  .refine((byName) => Object.keys(byName).length <= MOST_DESTINATIONS, `Give at most ${MOST_DESTINATIONS}`);

export type DestinationSettings = z.output<typeof destinationSchema>;
export type NotifySettings = z.output<typeof notifySchema>;

/** Tells no one, whatever the OTEL_* variables say. */
export const NOTIFY_NOBODY: NotifySettings = { otel: { otel: false } };
