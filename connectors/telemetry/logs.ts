import { destination, type DestinationStream, pino, stdTimeFunctions } from "pino";
import type { Logger } from "../../src/logger.js";
import { currentSpan } from "./current-span.js";
import { redactDeep } from "./redact.js";

export type LogLevel = keyof Logger | "silent";

/** JSON lines on standard error. They are written at once, so the last ones survive a crash. */
export function createLogger(level: LogLevel, stream: DestinationStream = destination({ fd: 2, sync: true })): Logger {
  return pino(
    {
      level,
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (name) => ({ level: name }) },
      hooks: {
        logMethod(parts, write) {
          write.apply(this, redactDeep(parts) as typeof parts);
        },
      },
      mixin: () => {
        const span = currentSpan();
        return span ? { trace_id: span.traceId, span_id: span.spanId } : {};
      },
    },
    stream,
  );
}
