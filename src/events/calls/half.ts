// A call to a model server is logged as a request and a response. Everything here is plain data, so it can be stored.
import type { Scalar } from "../validate.js";

/** One tensor, or one field of every row. */
export interface Block {
  /** Empty for the bare lists of a v1 body or a CSV. */
  readonly name: string;
  /** Row by row. */
  readonly values: readonly Scalar[];
  /** Whether the producer wrote floats, which tells a score of 1.0 from the class 1. */
  readonly fractional: boolean;
}

export interface Body {
  readonly blocks: readonly Block[];
  /** How many rows it may hold, likeliest first. Four bare numbers are four rows or one: the other half decides. */
  readonly rows: readonly number[];
}

export type Side = "request" | "response";

export interface Half extends Body {
  /** The same for the two halves of one call, and for no other. */
  readonly key: string;
  readonly side: Side;
  /** What late labels name. */
  readonly id: string;
  readonly model: string;
  readonly version: string;
  /** Epoch milliseconds; NaN when unknown. */
  readonly timeMs: number;
  readonly position: number;
}

/** What a model's tensors mean. */
export interface CallLayout {
  /** Names of the unnamed columns, in order. */
  readonly features?: readonly string[];
  /** Used in their place when they are not given, if there are as many as columns. */
  readonly referenceFeatures?: readonly string[];
  /** What a lone output is, or the names of the outputs to take. */
  readonly outputs?: "score" | "prediction" | { readonly score?: string; readonly prediction?: string };
}
