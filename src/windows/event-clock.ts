// How far event time has come, per partition or per model.

/** The times of the latest events, oldest first. */
export type EventClockState = readonly number[];

export const REMEMBERED_TIMES = 9;

export class EventClock {
  /** `heardMs` is when the last event came, on a clock that never steps. A restored clock counts from its start, not from before. */
  constructor(
    public heardMs: number,
    private times: EventClockState = [],
  ) {}

  observe(times: Float64Array, nowMs: number): void {
    const latest = times.subarray(-REMEMBERED_TIMES).filter((time) => !Number.isNaN(time));
    this.times = [...this.times, ...latest].slice(-REMEMBERED_TIMES);
    this.heardMs = nowMs;
  }

  isIdle(nowMs: number, idleMs: number): boolean {
    return nowMs - this.heardMs >= idleMs;
  }

  /** The median of the latest times. A few misdated events do not move it, and after many it comes back. */
  get timeMs(): number {
    return this.times.toSorted((a, b) => a - b).at((this.times.length - 1) >> 1) ?? -Infinity;
  }

  /** Where event time would be had it gone on with the wall clock since the last event. */
  coastingTimeMs(nowMs: number): number {
    return Math.max(this.timeMs, this.times.at(-1) ?? -Infinity) + (nowMs - this.heardMs);
  }

  toState(): EventClockState {
    return this.times;
  }
}
