// What replicas tell each other. Readers send deltas to the one merger, and it answers with directions.
import type { Decoded } from "../events/decoded.js";
import type { Gap } from "../pipeline/source.js";

/** A stretch of one partition, decoded and mostly summarised. With nothing in it, it shows that the reader lives. */
export interface Delta {
  readonly partition: string;
  /** As in the directions that the reader started from. */
  readonly epoch: number;
  /** It counts only if the state stands exactly at `from`, which is what makes each event count once. */
  readonly from: string | null;
  readonly to: string | null;
  /** Messages after `to`; Infinity while unknown. */
  readonly backlog: number;
  readonly decoded: Decoded | null;
  /** Of the topic that `to` is in. */
  readonly logId?: string;
  readonly gap?: Gap;
}

export interface Standing {
  /** The first offset that the state has yet to count; null in a partition that it has never seen. */
  readonly next: string | null;
  /** Of the topic that `next` is in. */
  readonly logId?: string;
  /** Raised whenever a delta is turned down, which sends the partition's reader back to `next`. */
  readonly epoch: number;
  /** Rows before this offset are wanted as they are, because their summary could not be used. */
  readonly rawBefore: number;
}

export const UNSEEN: Standing = { next: null, epoch: 0, rawBefore: 0 };

/** What a model's rows must be summarised with. */
export interface Recipe {
  /** The id of the reference profile. */
  readonly reference: string;
  readonly windowMs: number;
}

/** Saved with every commit of the state. */
export interface Directions {
  readonly partitions: ReadonlyMap<string, Standing>;
  /** Of the models that have a reference and windows by time. */
  readonly recipes: ReadonlyMap<string, Recipe>;
  /** Where a new merger resumes in the topic of deltas. */
  readonly deltasOffset: string | null;
}

export const NO_DIRECTIONS: Directions = { partitions: new Map(), recipes: new Map(), deltasOffset: null };
