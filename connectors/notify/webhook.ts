import { type Endpoint, postJson } from "./endpoint.js";
import type { Notification, Notifier } from "./notifier.js";

export function webhookNotifier(
  endpoint: () => Endpoint,
  bodyOf: (notification: Notification) => unknown = (notification) => notification,
): Notifier {
  return {
    async send(notification, signal) {
      const { url, headers } = endpoint();
      const withId = { ...headers, "idempotency-key": notification.id };
      await postJson({ url, headers: withId }, bodyOf(notification), signal);
    },
    close: () => Promise.resolve(),
  };
}
