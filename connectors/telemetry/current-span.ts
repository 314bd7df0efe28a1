// Lets a log line name the audit it belongs to.
import { AsyncLocalStorage } from "node:async_hooks";
import type { Span, SpanContext } from "@opentelemetry/api";

const storage = new AsyncLocalStorage<SpanContext>();
let running = 0;

export function currentSpan(): SpanContext | undefined {
  return storage.getStore();
}

export async function runInSpan<Result>(span: Span, run: () => Promise<Result>): Promise<Result> {
  if (!span.isRecording()) return run();
  running++;
  try {
    return await storage.run(span.spanContext(), run);
  } finally {
    // While it is enabled, every promise in the process pays for the tracking.
    if (--running === 0) storage.disable();
  }
}
