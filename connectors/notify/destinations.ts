// Turns the `notify` settings into notifiers. Nothing connects until there is something to send.
import { InputError } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import { type KafkaSettings, kafkaSettingsSchema } from "../kafka/settings.js";
import type { LogExport } from "../telemetry/telemetry.js";
import { alertmanagerNotifier } from "./alertmanager.js";
import { endpointOf } from "./endpoint.js";
import { withLinks } from "./linked.js";
import type { Notifier } from "./notifier.js";
import type { DestinationSettings, DestinationType, NotifySettings } from "./settings.js";
import { slackBody } from "./slack.js";
import { webhookNotifier } from "./webhook.js";

const TIMEOUT_MS = 10_000;

export interface Destination {
  /** What it has been told is kept under this name. */
  readonly name: string;
  readonly type: DestinationType;
  readonly settings: DestinationSettings;
  readonly timeoutMs: number;
  readonly notifier: Notifier;
}

export interface Surroundings {
  readonly kafka: KafkaSettings | undefined;
  readonly logs: LogExport | null;
  readonly logger: Logger;
}

/** Throws {@link InputError} for a destination that could never work. */
export async function openDestinations(notify: NotifySettings, around: Surroundings): Promise<Destination[]> {
  const entries = Object.entries(notify);
  if (around.logs !== null && entries.every(([, { otel }]) => otel === undefined)) {
    if ("otel" in notify) throw new InputError("notify.otel: that name is kept for log events. Choose another.");
    entries.push(["otel", { otel: true }]);
  }
  const destinations: Destination[] = [];
  for (const [name, settings] of entries.filter(([, { otel }]) => otel !== false)) {
    const timeoutMs = settings.timeout ?? (settings.otel && around.logs ? around.logs.timeoutMs : TIMEOUT_MS);
    const [type, notifier] = await open(`notify.${name}`, settings, timeoutMs, around);
    const linked = settings.dashboard === undefined ? notifier : withLinks(notifier, settings.dashboard);
    destinations.push({ name, type, settings, timeoutMs, notifier: linked });
  }
  return destinations;
}

async function open(
  key: string,
  { alertmanager, webhook, slack, kafka, headers = {}, resendEvery }: DestinationSettings,
  timeoutMs: number,
  around: Surroundings,
): Promise<[DestinationType, Notifier]> {
  if (alertmanager)
    return ["alertmanager", alertmanagerNotifier(endpointOf(key, "alertmanager", alertmanager, headers), resendEvery)];
  if (webhook) return ["webhook", webhookNotifier(endpointOf(key, "webhook", webhook, headers))];
  if (slack) return ["slack", webhookNotifier(endpointOf(key, "slack", slack, headers), slackBody)];
  if (kafka) {
    const { kafkaNotifier } = await import("./kafka-topic.js");
    return ["kafka", kafkaNotifier(clusterOf(key, kafka, around.kafka), kafka.topic, around.logger)];
  }
  if (around.logs === null)
    throw new InputError(`${key}.otel: logs are not exported. Set OTEL_EXPORTER_OTLP_LOGS_ENDPOINT, or remove this.`);
  const { otelNotifier } = await import("./otel-events.js");
  return ["otel", await otelNotifier({ ...around.logs, timeoutMs })];
}

function clusterOf(
  key: string,
  { topic, ...given }: NonNullable<DestinationSettings["kafka"]>,
  own: KafkaSettings | undefined,
): KafkaSettings {
  const cluster = given.brokers ? kafkaSettingsSchema.parse({ ...given, topics: [topic] }) : own;
  if (cluster === undefined) throw new InputError(`${key}.kafka: the agent reads no Kafka. Give brokers here.`);
  if (own?.topics.includes(topic) && cluster.brokers.some((broker) => own.brokers.includes(broker)))
    throw new InputError(`${key}.kafka.topic: the agent reads events from that topic. Give alerts one of their own.`);
  return cluster;
}
