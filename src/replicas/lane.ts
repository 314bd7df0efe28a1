import type { Decoded } from "../events/decoded.js";
import { RecentEvents } from "../pipeline/recent-events.js";
import type { Gap, Step } from "../pipeline/source.js";
import { condense, type RecipeOf } from "./condense.js";
import type { Delta, Standing } from "./protocol.js";

/** About 4 MB of rows, which take a quarter of a second to summarise. */
const MOST_CELLS = 2 ** 19;
/** What a label, a rejection or half of a call is taken to weigh. */
const CELLS_OF_OTHERS = 100;
/** A producer's retry comes soon and on the same partition. The merger catches the others, at the price of a rewind. */
const REMEMBERED_EVENTS = 16_000;

/** One unbroken reading of a partition, from where the merger's directions said it stood. */
export class Lane {
  readonly epoch: number;
  position: string | null;
  logId: string | undefined;
  private gap: Gap | undefined;
  private sentTo: string | null;
  private readonly rawBefore: number;
  private pending: Decoded[] = [];
  private cells = 0;
  private waiting: { readonly savedAt: string | null; readonly sinceMs: number } | null = null;
  private readonly recent: RecentEvents;

  constructor(
    readonly partition: string,
    { next, logId, epoch, rawBefore }: Standing,
    siftsRepeats: boolean,
  ) {
    [this.epoch, this.position, this.sentTo, this.rawBefore] = [epoch, next, next, rawBefore];
    this.logId = logId;
    this.recent = new RecentEvents(siftsRepeats ? REMEMBERED_EVENTS : 0);
  }

  /** A delta holds one gap at most. */
  get isFull(): boolean {
    return this.cells >= MOST_CELLS || this.gap !== undefined;
  }

  /** How long the saved offset has been seen to stand still, short of what was sent. */
  unsavedForMs({ next }: Standing): number {
    if (next === this.sentTo) this.waiting = null;
    else if (this.waiting?.savedAt !== next) this.waiting = { savedAt: next, sinceMs: performance.now() };
    return this.waiting === null ? 0 : performance.now() - this.waiting.sinceMs;
  }

  add(decoded: Decoded, { nextOffset, logId, gap }: Omit<Step, "partition">): void {
    const { fresh, repeats } = this.recent.sift(decoded.batches);
    this.pending.push({ ...decoded, batches: fresh, rejections: [...decoded.rejections, ...repeats] });
    [this.position, this.logId, this.gap] = [nextOffset ?? this.position, logId ?? this.logId, gap ?? this.gap];
    const others = [decoded.labels, decoded.updates, decoded.rejections, decoded.halves ?? [], repeats];
    for (const { length } of others) this.cells += CELLS_OF_OTHERS * length;
    for (const { length, features } of fresh) this.cells += length * (features.size + 1);
  }

  /** Everything since the last delta. `end` is the offset at which the partition ends. */
  take(end: number, recipeOf: RecipeOf): Delta {
    const { partition, epoch, pending, sentTo: from, position: to, logId, gap } = this;
    [this.pending, this.cells, this.sentTo, this.gap] = [[], 0, to, undefined];
    const delta = { partition, epoch, from, to, logId, gap, backlog: Math.max(0, end - Number(to)) };
    if (pending.length === 0) return { ...delta, decoded: null };
    const batches = pending.flatMap((part) => part.batches);
    const decoded: Required<Decoded> = {
      batches: Number(from) < this.rawBefore ? batches : condense(batches, recipeOf),
      updates: pending.flatMap((part) => part.updates),
      labels: pending.flatMap((part) => part.labels),
      rejections: pending.flatMap((part) => part.rejections),
      halves: pending.flatMap((part) => part.halves ?? []),
    };
    return { ...delta, decoded };
  }
}
