export class OutOfTime extends Error {
  override readonly name = "OutOfTime";
}

/** A time budget. Long loops call {@link check} between batches. */
export class Deadline {
  constructor(
    private readonly endMs: number = Infinity,
    private readonly now: () => number = Date.now,
  ) {}

  check(): void {
    if (this.now() >= this.endMs) throw new OutOfTime("The time budget ran out.");
  }
}
