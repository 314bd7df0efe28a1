/** What one event may hold. Past these it is rejected with the reason; docs/events.md lists them for users. */
export const LIMITS = {
  eventBytes: 1024 * 1024,
  features: 4096,
  attributes: 32,
  classes: 1000,
  /** Of a model, version, feature, attribute or class name, and of an id. */
  nameLength: 256,
  models: 100,
  /** Versions of one model with traffic at the same time. */
  versions: 32,
  /** How far an event's time may run ahead of the clock. */
  futureMs: 24 * 3600 * 1000,
} as const;
