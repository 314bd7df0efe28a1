import { messageOf } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import { saslOptions, tlsOptions } from "../kafka/credentials.js";
import { errorKinds } from "../kafka/diagnosis.js";
import { KafkaPublisher } from "../kafka/producer.js";
import type { KafkaSettings } from "../kafka/settings.js";
import { unlessAborted } from "./deadline.js";
import { type Notifier, Refused } from "./notifier.js";

const MESSAGE_REFUSED = /MESSAGE_TOO_LARGE|RECORD_LIST_TOO_LARGE|INVALID_RECORD/;

/** Keyed by alert id, so that one alert's changes stay in order on one partition. */
export function kafkaNotifier(settings: KafkaSettings, topic: string, logger: Logger): Notifier {
  // Unreadable credentials should stop start-up, not the first alert.
  tlsOptions(settings);
  saslOptions(settings);
  let publisher: KafkaPublisher | undefined;
  let closing = Promise.resolve();
  const close = (): Promise<void> => {
    closing = publisher?.close().catch(() => {}) ?? closing;
    publisher = undefined;
    return closing;
  };
  return {
    async send(notification, signal) {
      const message = { key: notification.alert.id, value: JSON.stringify(notification) };
      try {
        await unlessAborted(signal, () => closing);
        await unlessAborted(signal, () => (publisher ??= new KafkaPublisher(settings, logger)).send(topic, [message]));
      } catch (error) {
        // Left to run, an abandoned write could land after a later one.
        if (signal.aborted) void close();
        throw MESSAGE_REFUSED.test(errorKinds(error)) ? new Refused(messageOf(error)) : error;
      }
    },
    close,
  };
}
