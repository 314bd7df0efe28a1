// The wall clock without its steps.

/** A difference up to this is no step. */
const TOLERANCE_MS = 1000;
/** A step forward that has lasted this long is taken for a correction. */
const CONFIRM_MS = 10 * 60_000;
/** After a step back, the clock runs this much slow until the wall clock has caught up. */
const SLEW = 0.1;

/** It never goes back and follows no brief step, so events that it stamps neither close a window early nor come late. */
export class CalmClock {
  private timeMs: number;
  private readAt: number;
  private agreedAt: number;

  constructor(
    private readonly wallMs = (): number => Date.now(),
    readonly steadyMs = (): number => performance.now(),
  ) {
    this.timeMs = wallMs();
    this.readAt = this.agreedAt = steadyMs();
  }

  readonly now = (): number => {
    const [wallMs, steadyMs] = [this.wallMs(), this.steadyMs()];
    const elapsedMs = steadyMs - this.readAt;
    const isStepAhead = wallMs - (this.timeMs + elapsedMs) > TOLERANCE_MS && steadyMs - this.agreedAt < CONFIRM_MS;
    this.timeMs = isStepAhead ? this.timeMs + elapsedMs : Math.max(wallMs, this.timeMs + (1 - SLEW) * elapsedMs);
    this.readAt = steadyMs;
    if (!isStepAhead) this.agreedAt = steadyMs;
    return Math.floor(this.timeMs);
  };

  /** The latest that it may really be: an event is in the future only if it is by both clocks. */
  readonly latest = (): number => Math.max(this.wallMs(), this.now());
}
