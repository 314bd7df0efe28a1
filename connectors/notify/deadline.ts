/** Runs `work` until the limit passes or `signal` aborts, and returns then even if `work` takes no notice. */
export async function withDeadline(
  limitMs: number,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  signal.throwIfAborted();
  const controller = new AbortController();
  const stop = (): void => controller.abort(new Error("The agent stopped waiting."));
  const timer = setTimeout(() => controller.abort(new Error(`No answer within ${limitMs / 1000} s.`)), limitMs);
  signal.addEventListener("abort", stop);
  try {
    await unlessAborted(controller.signal, () => work(controller.signal));
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", stop);
  }
}

export function unlessAborted(signal: AbortSignal, work: () => Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const stop = (): void => reject(signal.reason as Error);
    signal.addEventListener("abort", stop, { once: true });
    work()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener("abort", stop));
  });
}
