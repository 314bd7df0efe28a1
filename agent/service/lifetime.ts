// How the parts of a long-running process run side by side and end together.

export type Part = (signal: AbortSignal) => Promise<unknown>;

/** Runs the parts until `signal` aborts or one fails, which stops the others. Rejects with that first failure. */
export async function runTogether(parts: readonly Part[], signal: AbortSignal): Promise<void> {
  const failure = new AbortController();
  const stopping = AbortSignal.any([signal, failure.signal]);
  await Promise.all(parts.map((part) => part(stopping).catch((error: unknown) => failure.abort(error))));
  failure.signal.throwIfAborted();
}

/** What has been opened, to be closed last to first. */
export class Closers {
  private readonly closers: (() => unknown)[] = [];

  add(...closers: (() => unknown)[]): void {
    this.closers.push(...closers);
  }

  /** Runs every one, and then throws the first failure. */
  async closeAll(): Promise<void> {
    const failures: unknown[] = [];
    for (const close of this.closers.splice(0).reverse())
      await Promise.resolve()
        .then(close)
        .catch((error: unknown) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  }

  /** Closes everything once `work` has settled. Its own failure comes before one in closing. */
  async after(work: Promise<void>): Promise<void> {
    try {
      await work;
    } catch (error) {
      await this.closeAll().catch(() => {});
      throw error;
    }
    await this.closeAll();
  }
}
