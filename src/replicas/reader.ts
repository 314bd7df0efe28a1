import { setTimeout as sleep } from "node:timers/promises";
import type { Decoded } from "../events/decoded.js";
import type { Receipt, Sink, SourceBatch, Step } from "../pipeline/source.js";
import type { RecipeOf } from "./condense.js";
import { Lane } from "./lane.js";
import { type Delta, type Directions, type Standing, UNSEEN } from "./protocol.js";

/** How far a partition is read past what the state has saved. It bounds the work that a rewind wastes. */
const MOST_UNSAVED_MESSAGES = 250_000;
const WAIT_MS = 50;
const STALL_MS = 60_000;

export interface ReaderOptions {
  /** Gives each slice of the batch with the offset after it. */
  decode(batch: SourceBatch): AsyncIterable<Step & { decoded: Decoded }>;
  /** The latest that the merger has saved. */
  directions(): Directions;
  readonly recipeOf: RecipeOf;
  /** After a rejection the deltas may or may not arrive. */
  send(deltas: readonly Delta[]): Promise<void>;
  /** Whether repeated events are left out. */
  readonly siftsRepeats: boolean;
  readonly signal: AbortSignal;
}

/** A replica's side of its share of the partitions. It holds nothing that would be missed if it died. */
export class Reader implements Sink {
  private readonly lanes = new Map<string, Lane>();
  /** The offset at which each of its partitions ended when last asked; Infinity while unknown. */
  private readonly ends = new Map<string, number>();
  private sending: Promise<void> = Promise.resolve();

  constructor(private readonly options: ReaderOptions) {}

  /** Whether something that it sent long ago has been neither saved nor turned down. */
  get isStalled(): boolean {
    const isOverdue = (lane: Lane): boolean => lane.unsavedForMs(this.standingOf(lane.partition)) > STALL_MS;
    return [...this.lanes.values()].some(isOverdue);
  }

  async push(batch: SourceBatch): Promise<Receipt> {
    const { partition, fromOffset } = batch;
    const lane = this.laneOf(partition);
    const isCurrent = (): boolean => this.laneOf(partition) === lane && !this.options.signal.aborted;
    // What a rewind has overtaken is dropped, and the source then fetches from the new position.
    if (fromOffset !== undefined && fromOffset !== (lane.position ?? "0")) return NOTHING;
    while (isCurrent() && Number(lane.position) - Number(this.standingOf(partition).next) > MOST_UNSAVED_MESSAGES)
      await sleep(WAIT_MS);
    for await (const { decoded, ...step } of this.options.decode(batch)) {
      if (!isCurrent()) break;
      lane.add(decoded, step);
      if (lane.isFull) await this.flush([partition]);
    }
    return NOTHING;
  }

  nextOffset(partition: string): string | undefined {
    return (this.lanes.has(partition) ? this.laneOf(partition).position : this.standingOf(partition).next) ?? undefined;
  }

  logId(partition: string): string | undefined {
    return (this.lanes.has(partition) ? this.laneOf(partition) : this.standingOf(partition)).logId;
  }

  durableOffset(partition: string): string | undefined {
    return this.standingOf(partition).next ?? undefined;
  }

  setBacklog(partition: string, messages: number): void {
    this.ends.set(partition, Number(this.laneOf(partition).position) + messages);
  }

  assigned(partitions: readonly string[]): void {
    for (const held of [this.ends, this.lanes])
      for (const partition of held.keys()) if (!partitions.includes(partition)) held.delete(partition);
  }

  /** Sends what it holds. A partition with nothing new is reported too, unless its backlog is unknown. */
  flush(partitions: readonly string[] = [...this.ends.keys()]): Promise<void> {
    const lanes = partitions.map((partition) => this.laneOf(partition));
    const deltas = lanes
      .map((lane) => lane.take(this.ends.get(lane.partition) ?? Infinity, this.options.recipeOf))
      .filter(({ decoded, backlog }) => decoded !== null || backlog < Infinity);
    this.sending = this.sending.then(async () => {
      try {
        if (deltas.length > 0) await this.options.send(deltas);
      } catch {
        // Whatever did arrive, starting again from the saved offsets is safe.
        for (const { partition } of deltas) this.lanes.delete(partition);
      }
    });
    return this.sending;
  }

  private standingOf(partition: string): Standing {
    return this.options.directions().partitions.get(partition) ?? UNSEEN;
  }

  private laneOf(partition: string): Lane {
    const standing = this.standingOf(partition);
    let lane = this.lanes.get(partition);
    if (lane?.epoch !== standing.epoch)
      this.lanes.set(partition, (lane = new Lane(partition, standing, this.options.siftsRepeats)));
    return lane;
  }
}

/** What is accepted is for the merger to say. */
const NOTHING: Receipt = { accepted: 0, rejections: [] };
