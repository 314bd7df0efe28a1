import type { Alert } from "../../src/alerts/alert.js";

/** What a destination is told, and the body of a webhook or Kafka message. Fields may be added but never changed. */
export interface Notification {
  readonly format: 1;
  /** The same at every attempt and after a restart, so a receiver can drop repeats. */
  readonly id: string;
  readonly change: "fired" | "widened" | "resolved";
  /** ISO times by the agent's clock: of this change, and of the alert's firing. The alert's own are window times. */
  readonly at: string;
  readonly raisedAt: string;
  readonly alert: Alert;
  /** The incident's page, when the destination knows where the dashboard is. */
  readonly url?: string;
}

/** One way of telling people. Retries, order and time-outs are the courier's job. */
export interface Notifier {
  /** Resolves only once the destination has taken it. Stops work when `signal` aborts. Errors hold no secrets. */
  send(notification: Notification, signal: AbortSignal): Promise<void>;
  /** For a destination that forgets what it is not told again. */
  readonly renewal?: {
    readonly everyMs: number;
    send(notifications: readonly Notification[], signal: AbortSignal): Promise<void>;
  };
  /** Never rejects, and does not wait for a destination that hangs. */
  close(): Promise<void>;
}

/** The destination answered, and sending the same again is unlikely to help. */
export class Refused extends Error {}

/** The destination asked to be left alone for a while. */
export class Busy extends Error {
  constructor(
    message: string,
    readonly retryAfterMs: number,
  ) {
    super(message);
  }
}
