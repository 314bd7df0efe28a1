// Alertmanager's API v2. It tells alerts apart by their labels and ends them by its own clock.
import { CalmClock } from "../../src/pipeline/calm-clock.js";
import { type Endpoint, postJson } from "./endpoint.js";
import type { Notification, Notifier } from "./notifier.js";

/** An alert outlives three missed resends, and a restart of the agent however short the interval is. */
const INTERVALS_TO_LAPSE = 4;
const LEAST_LIFE_MS = 4 * 60_000;
const MOST_SUBJECTS = 50;

export function alertmanagerNotifier(endpoint: () => Endpoint, everyMs = 60_000): Notifier {
  const lifeMs = Math.max(LEAST_LIFE_MS, INTERVALS_TO_LAPSE * everyMs);
  const clock = new CalmClock();
  const post = async (notifications: readonly Notification[], signal: AbortSignal): Promise<void> => {
    const { url, headers } = endpoint();
    url.pathname = url.pathname.replace(/(\/api\/v2\/alerts)?\/*$/, "/api/v2/alerts");
    // After a step of our clock nobody knows which time is right, and a firing alert must be in force by either.
    const [latestMs, earliestMs] = [clock.latest(), Math.min(Date.now(), clock.now())];
    const alerts = notifications.map((notification) => postable(notification, earliestMs, latestMs + lifeMs));
    await postJson({ url, headers }, alerts, signal);
  };
  return {
    send: (notification, signal) => post([notification], signal),
    renewal: { everyMs, send: post },
    close: () => Promise.resolve(),
  };
}

function postable({ id, change, at, raisedAt, alert, url }: Notification, nowMs: number, lapseMs: number): object {
  // Window times may be null, years old or ahead of the clock, so they are only annotations.
  const endsMs = change === "resolved" ? Math.min(Date.parse(at), nowMs) : lapseMs;
  const startsMs = Math.min(Date.parse(raisedAt), nowMs, endsMs);
  return {
    // Only what cannot change during an incident. With the id, repeating one's resolution cannot end the next.
    labels: {
      alertname: `Plumbline${alert.kind[0].toUpperCase()}${alert.kind.slice(1)}`,
      alert_id: alert.id,
      model: alert.model,
      version: alert.version,
      kind: alert.kind,
      severity: alert.kind === "audit" ? "critical" : "warning",
    },
    annotations: {
      format: "1",
      notification_id: id,
      summary: alert.summary,
      subjects: alert.subjects.slice(0, MOST_SUBJECTS).join(", "),
      ...(alert.since !== null && { since: alert.since }),
    },
    generatorURL: url,
    startsAt: new Date(startsMs).toISOString(),
    endsAt: new Date(endsMs).toISOString(),
  };
}
