// Which version has a model's traffic, and which had it before each.
import { compareVersions } from "../../../connectors/registries/model-folder.js";
import type { ColumnBatch } from "../../../src/events/column-batch.js";

interface VersionTraffic {
  events: number;
  /** Its share of the recent events, as of `heardAt`. */
  share: number;
  /** Moments are counts of the model's events. */
  heardAt: number;
  firstLedAt: number | null;
  /** The version that it first took the lead from, or that led when it appeared. Null if it was there at the start. */
  follows: string | null;
}

export interface TrafficState {
  readonly events: number;
  readonly leader: string | null;
  readonly versions: readonly (readonly [string, VersionTraffic])[];
}

/** Before this many events, a canary's could pass for the main version's. */
const EVENTS_TO_TELL = 100;
const MOST_VERSIONS = 256;
const NUMBERED = /^v?\d+([._-]\d+)*$/i;

export class Traffic {
  private total: number;
  private settledLeader: string | null;
  private readonly byVersion: Map<string, VersionTraffic>;

  constructor(
    private readonly halfLife: () => number,
    state?: TrafficState,
  ) {
    this.total = state?.events ?? 0;
    this.settledLeader = state?.leader ?? null;
    this.byVersion = new Map(state?.versions);
  }

  /** Whether there have been enough events to tell which version leads. */
  get isSettled(): boolean {
    return this.settledLeader !== null;
  }

  get events(): number {
    return this.total;
  }

  /** The version with most of the recent events. */
  get leader(): string {
    return this.settledLeader ?? this.versions()[0];
  }

  eventsOf(version: string): number {
    return this.byVersion.get(version)?.events ?? 0;
  }

  /** Largest share first. */
  versions(): string[] {
    return [...this.byVersion.keys()].sort((a, b) => this.shareOf(b) - this.shareOf(a));
  }

  /** The version that had the traffic before this one, or that has it now if this one has had none. */
  predecessorOf(version: string): string | null {
    const own = this.byVersion.get(version);
    if (own === undefined) return this.leader;
    if (own.follows !== null) return own.follows;
    // The agent started in the middle of a rollout, so numbers tell the order, or else who led first.
    const cameFirst = (other: string): boolean =>
      NUMBERED.test(other) && NUMBERED.test(version)
        ? compareVersions(other, version) < 0
        : (this.byVersion.get(other)?.firstLedAt ?? Infinity) < (own.firstLedAt ?? Infinity);
    const wasThere = (other: string): boolean => this.byVersion.get(other)?.follows === null;
    return this.versions().find((other) => wasThere(other) && cameFirst(other)) ?? null;
  }

  /** Takes one source batch's rows in the order they came, whichever way they were split by version. */
  observe(batches: readonly Pick<ColumnBatch, "version" | "positions">[]): void {
    const next = batches.map(() => 0);
    for (;;) {
      let [first, firstAt, secondAt] = [-1, Infinity, Infinity];
      for (let i = 0; i < batches.length; i++) {
        const at = batches[i].positions[next[i]] ?? Infinity;
        if (at < firstAt) [first, firstAt, secondAt] = [i, at, firstAt];
        else secondAt = Math.min(secondAt, at);
      }
      if (first === -1) return;
      const { version, positions } = batches[first];
      const start = next[first];
      while (next[first] < positions.length && positions[next[first]] <= secondAt) next[first]++;
      this.add(version, next[first] - start);
    }
  }

  toState(): TrafficState {
    return { events: this.total, leader: this.settledLeader, versions: [...this.byVersion] };
  }

  private add(version: string, events: number): void {
    const own = this.byVersion.get(version) ?? this.admit(version);
    const kept = 2 ** (-events / this.halfLife());
    own.share = this.shareOf(version) * kept + 1 - kept;
    own.events += events;
    own.heardAt = this.total += events;
    const previous = this.settledLeader;
    if (previous === null ? this.total < EVENTS_TO_TELL : own.share <= this.shareOf(previous)) return;
    this.settledLeader = previous === null ? this.versions()[0] : version;
    const leader = this.byVersion.get(this.settledLeader);
    if (leader === undefined || leader.firstLedAt !== null) return;
    leader.firstLedAt = this.total;
    if (leader.follows !== null) leader.follows = previous;
  }

  private admit(version: string): VersionTraffic {
    if (this.byVersion.size >= MOST_VERSIONS) this.byVersion.delete(this.versions()[MOST_VERSIONS - 1]);
    const own = { events: 0, share: 0, heardAt: this.total, firstLedAt: null, follows: this.settledLeader };
    this.byVersion.set(version, own);
    return own;
  }

  private shareOf(version: string): number {
    const { share = 0, heardAt = 0 } = this.byVersion.get(version) ?? {};
    return share * 2 ** ((heardAt - this.total) / this.halfLife());
  }
}
