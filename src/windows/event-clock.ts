// How far event time has come, per partition or per model.

export interface EventClockState {
  readonly latestMs: number;
  readonly lastTimes: readonly [number, number];
}

export class EventClock {
  private latestMs = -Infinity;
  private lastTimes: readonly [number, number] = [-Infinity, -Infinity];

  /** `heardMs` is the wall time of the last event. A restored clock counts from its start, not from before. */
  constructor(
    public heardMs: number,
    state?: EventClockState,
  ) {
    if (state !== undefined) ({ latestMs: this.latestMs, lastTimes: this.lastTimes } = state);
  }

  /** Follows the median of the last three times, so one misdated event cannot close the windows before it. */
  observe(times: Float64Array, nowMs: number): void {
    let [older, newer] = this.lastTimes;
    let latest = this.latestMs;
    for (let row = 0; row < times.length; row++) {
      const time = times[row];
      if (Number.isNaN(time)) continue;
      const median = Math.max(Math.min(older, newer), Math.min(Math.max(older, newer), time));
      if (median > latest) latest = median;
      older = newer;
      newer = time;
    }
    this.latestMs = latest;
    this.lastTimes = [older, newer];
    this.heardMs = nowMs;
  }

  isIdle(nowMs: number, idleMs: number): boolean {
    return nowMs - this.heardMs >= idleMs;
  }

  get timeMs(): number {
    return this.latestMs;
  }

  /** Where event time would be had it gone on with the wall clock since the last event. */
  coastingTimeMs(nowMs: number): number {
    const reached = this.latestMs === -Infinity ? this.lastTimes[1] : this.latestMs;
    return reached + (nowMs - this.heardMs);
  }

  toState(): EventClockState {
    return { latestMs: this.latestMs, lastTimes: this.lastTimes };
  }
}
