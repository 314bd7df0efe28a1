import type { RejectionReason } from "../events/decoded.js";
import { EventClock, type EventClockState } from "../windows/event-clock.js";
import type { Gap, Step } from "./source.js";

const MOST_LISTED_GAPS = 20;

/** What became of the halves of logged calls. */
export interface PairTally {
  /** Calls whose request and response met. */
  paired: number;
  duplicates: number;
  /** Halves that were given up on. Each is also a rejection. */
  unpairedRequests: number;
  unpairedResponses: number;
}

/** The jumps in all partitions. */
export interface GapTally {
  readonly byCause: Readonly<Record<Gap["cause"], number>>;
  /** Offsets that retention deleted unread. Transaction markers and compacted messages count too. */
  readonly lostMessages: number;
  /** Oldest first. */
  readonly latest: readonly (Gap & { readonly partition: string; readonly at: string })[];
}

/** How many gave up their place to a new one at a cap. */
export interface Evictions {
  models: number;
  versions: number;
}

export interface ProgressState {
  /** Where the engine's steady clock stood. */
  readonly steadyMs: number;
  readonly gaps: GapTally;
  readonly evicted: Readonly<Evictions>;
  readonly logIds: ReadonlyMap<string, string>;
  readonly pairs: Readonly<PairTally>;
  readonly accepted: number;
  readonly rejected: ReadonlyMap<RejectionReason, number>;
  readonly offsets: ReadonlyMap<string, string>;
  readonly clocks: ReadonlyMap<string, EventClockState>;
}

export interface EventCounts {
  readonly read: number;
  readonly accepted: number;
  readonly rejected: number;
}

/** How far each partition has been read, in offsets and in event time, and what became of its messages. */
export class Progress {
  accepted: number;
  readonly rejected: Map<RejectionReason, number>;
  readonly offsets: Map<string, string>;
  readonly logIds: Map<string, string>;
  readonly pairs: PairTally;
  readonly evicted: Evictions;
  gaps: GapTally;
  readonly backlog = new Map<string, number>();
  private readonly clocks: Map<string, EventClock>;

  constructor(nowMs: number, state?: ProgressState) {
    this.accepted = state?.accepted ?? 0;
    this.pairs = { paired: 0, duplicates: 0, unpairedRequests: 0, unpairedResponses: 0, ...state?.pairs };
    this.rejected = new Map(state?.rejected);
    this.offsets = new Map(state?.offsets);
    this.logIds = new Map(state?.logIds);
    this.evicted = { models: 0, versions: 0, ...state?.evicted };
    this.gaps = state?.gaps ?? { byCause: { retention: 0, recreated: 0 }, lostMessages: 0, latest: [] };
    this.clocks = new Map(
      [...(state?.clocks ?? [])].map(([partition, clock]) => [partition, new EventClock(nowMs, clock)]),
    );
  }

  counts(): EventCounts {
    const rejected = [...this.rejected.values()].reduce((total, count) => total + count, 0);
    return { read: this.accepted + rejected, accepted: this.accepted, rejected };
  }

  move({ partition, nextOffset, logId, gap }: Step, wallMs: number): void {
    if (nextOffset !== undefined) this.offsets.set(partition, nextOffset);
    if (logId !== undefined) this.logIds.set(partition, logId);
    if (gap === undefined) return;
    const { byCause, lostMessages, latest } = this.gaps;
    this.gaps = {
      byCause: { ...byCause, [gap.cause]: byCause[gap.cause] + 1 },
      lostMessages: lostMessages + Math.max(0, gap.to - gap.from),
      latest: [...latest, { partition, at: new Date(wallMs).toISOString(), ...gap }].slice(-MOST_LISTED_GAPS),
    };
  }

  observe(partition: string, batches: readonly { readonly times: Float64Array }[], nowMs: number): void {
    if (batches.length === 0) return;
    const clock = this.clocks.get(partition) ?? new EventClock(nowMs);
    this.clocks.set(partition, clock);
    for (const { times } of batches) clock.observe(times, nowMs);
  }

  /** The event time that every partition with more to say has reached. Idle ones hold nothing up. */
  timeMs(nowMs: number, idleMs: number): number {
    let slowest = Infinity;
    for (const clock of this.clocks.values())
      if (!clock.isIdle(nowMs, idleMs)) slowest = Math.min(slowest, clock.timeMs);
    return Math.min(slowest, ...this.unread().values());
  }

  /** The partitions that have a backlog, with the event time that each has reached. */
  unread(): Map<string, number> {
    const behind = [...this.backlog].filter(([, messages]) => messages > 0);
    return new Map(behind.map(([partition]) => [partition, this.clocks.get(partition)?.timeMs ?? -Infinity]));
  }

  toState(steadyMs: number): ProgressState {
    const clocks = new Map([...this.clocks].map(([partition, clock]) => [partition, clock.toState()]));
    const { accepted, rejected, offsets, logIds, pairs, gaps, evicted } = this;
    return { steadyMs, accepted, rejected, offsets, logIds, clocks, pairs, gaps, evicted };
  }
}
