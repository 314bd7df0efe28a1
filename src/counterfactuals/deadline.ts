export class OutOfTime extends Error {
  override readonly name = "OutOfTime";
}

/** A time budget, on the clock of `performance.now`. Long loops call {@link check} between batches. */
export class Deadline {
  constructor(
    private readonly endMs: number = Infinity,
    private readonly now = (): number => performance.now(),
  ) {}

  check(): void {
    if (this.now() >= this.endMs) throw new OutOfTime("The time budget ran out.");
  }
}
