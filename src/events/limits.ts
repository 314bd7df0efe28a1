/** What one event may hold. Past these it is rejected with the reason; docs/events.md lists them for users. */
export const LIMITS = {
  eventBytes: 1024 * 1024,
  /** Of a message whose headers or topic say that it is a model server's, and so may hold many rows. */
  callBytes: 16 * 1024 * 1024,
  rowsPerMessage: 100_000,
  valuesPerMessage: 2_000_000,
  /** Levels of lists and objects, where they are flattened. */
  nesting: 32,
  features: 4096,
  attributes: 32,
  classes: 1000,
  /** Of a model, version, feature, attribute or class name, and of an id. */
  nameLength: 256,
  /** A longer category is kept as its beginning and a hash of the whole. */
  categoryLength: 256,
  /** Of a rejected message, in the dead-letter table. */
  keptPayloadBytes: 16 * 1024,
  models: 100,
  /** Versions of one model with traffic at the same time. */
  versions: 32,
  queuedAudits: 100,
  /** How far an event's time may run ahead of the clock. */
  futureMs: 24 * 3600 * 1000,
} as const;
