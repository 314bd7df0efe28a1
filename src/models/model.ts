// The one face that every model shows to generators and checks, whatever its file format or runtime.
import type { NetworkOrReason } from "./network.js";
import type { Rows } from "./rows.js";
import type { Structure, Unread } from "./structure.js";

/** Each capability beyond labels and scores comes with an interface of its own that extends {@link Model}. */
export type Capability = "labels" | "scores" | "images" | "graphs";

/** `logit` covers any class scores that are not probabilities; `value` is a regression's output. */
export type ScoreScale = "probability" | "logit" | "value";

/** How a model reads one feature of the rows it is given. */
export type FeatureUse = "unused" | "integer" | "any";

/** The label of a row that the model cannot take, such as one with a missing cell that it has no rule for. */
export const UNSCORED = -1;

export interface Predictions {
  /** The model's own decision for each row: an index into its classes, or {@link UNSCORED}. */
  readonly labels: Int32Array;
  /**
   * Row by row, one score per class. A single output s is given as (1 − s, s) when it is a probability and as (0, s)
   * otherwise. A model without the `scores` capability gives 1 for its label and 0 for the rest.
   */
  readonly scores: Float64Array;
}

export interface Model {
  /** What to call it in messages. */
  readonly name: string;
  readonly gives: ReadonlySet<Capability>;
  readonly classes: readonly string[];
  readonly scale: ScoreScale;
  /** One entry per column of the rows it takes. */
  readonly uses: readonly FeatureUse[];
  /** Reads its trees or additive scores afresh, unless it has more than `mostTrees` trees, which are slow to read. */
  readonly structure?: (mostTrees: number) => Promise<Structure | Unread>;
  /** Neither keeps nor changes `rows`. Large batches are far cheaper per row than small ones. */
  predict(rows: Rows): Promise<Predictions>;
  /** The model as a differentiable function, loaded at the first call. Ask through `networkOf`. */
  network?(): Promise<NetworkOrReason>;
  close(): Promise<void>;
}

export function missingCapabilities(model: Model, needs: readonly Capability[]): Capability[] {
  return needs.filter((need) => !model.gives.has(need));
}
