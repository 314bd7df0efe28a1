type Log = (fields: Record<string, unknown>, message: string) => void;

/** Structured logging, in pino's shape. Feature values must never be passed to it. */
export interface Logger {
  readonly debug: Log;
  readonly info: Log;
  readonly warn: Log;
  readonly error: Log;
}

const ignore: Log = () => {};

export const silentLogger: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };
