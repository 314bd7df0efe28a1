// Which partitions the merger may take to be caught up. One whose backlog is unknown holds time windows open.

export interface Pace {
  /** How often each reader reports. */
  readonly reportMs: number;
  /** How long a reader may be silent: well short of the time after which its partition would pass for idle. */
  readonly silentMs: number;
  readonly idleMs: number;
}

export function paceOf(idleMs: number): Pace {
  return { reportMs: Math.min(2000, idleMs / 5), silentMs: 0.6 * idleMs, idleMs };
}

export class Hearing {
  private readonly heardAt = new Map<string, number>();
  private readonly rowsAt = new Map<string, number>();
  private wokeAt = -Infinity;

  /** It keeps `backlog` up to date. */
  constructor(
    private readonly backlog: Map<string, number>,
    private readonly pace: Pace,
  ) {}

  get hearsAll(): boolean {
    return [...this.backlog.values()].every(Number.isFinite);
  }

  /** Call it before the rows are counted. */
  noteRows(partition: string, nowMs: number): void {
    // When a quiet stream wakes, one reader reports first. What the others last said is no longer true.
    if (nowMs - Math.max(...this.rowsAt.values()) >= this.pace.idleMs) {
      this.wokeAt = nowMs;
      for (const other of this.backlog.keys()) this.lose(other);
    }
    this.rowsAt.set(partition, nowMs);
    this.lose(partition);
  }

  noteReport(partition: string, backlog: number, nowMs: number): void {
    const isOldNews =
      (this.rowsAt.get(partition) ?? -Infinity) < this.wokeAt && nowMs - this.wokeAt < 2 * this.pace.reportMs;
    this.backlog.set(partition, isOldNews ? Infinity : backlog);
    this.heardAt.set(partition, nowMs);
  }

  lose(partition: string): void {
    this.backlog.set(partition, Infinity);
  }

  /** Of the silent partitions, those that exist become unknown and the others are forgotten. */
  expect(existing: readonly string[], nowMs: number): void {
    for (const partition of new Set([...this.backlog.keys(), ...existing])) {
      if (nowMs - (this.heardAt.get(partition) ?? -Infinity) <= this.pace.silentMs) continue;
      if (existing.includes(partition)) this.lose(partition);
      else this.backlog.delete(partition);
    }
  }
}
