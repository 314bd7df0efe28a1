// What `explain --method psce` adds to its report. docs/psce.md describes each field.
import type { Bounds } from "./bounds.js";
import type { Membership } from "./membership.js";
import type { SamplerKind } from "./settings.js";

/** Appendix H. Lower is better. Null where a measure is undefined. */
export interface Measures {
  /** The mean distance, in standard deviations, to the reference rows that get the counterfactual's class. */
  readonly implausibility: number | null;
  /** These two only with `metrics`. */
  readonly im1?: number | null;
  readonly robustnessRatio?: number | null;
}

export interface Safety extends Membership, Measures {
  /** The K up to which the low end of the mean stays at 0.5 or more. Null where K means nothing. */
  readonly driftBudget: Bounds | null;
  /** The above in a sentence. */
  readonly summary: string;
}

/** Its shares are of the rows that were searched, and its measures are means over their first counterfactuals. */
export interface PsceSummary extends Measures {
  readonly sampler: SamplerKind;
  readonly draws: string;
  readonly search: "gradient" | "grad-search";
  readonly delta: number;
  readonly epsilon: number;
  readonly searched: number;
  /** The share for which the mean over the draws favours the counterfactual's side too. */
  readonly validity: number | null;
  readonly inSet: number | null;
  /** The updates that a drift budget covers, or why there is none. */
  readonly bounds: { readonly applicable: boolean; readonly reason: string };
  /** The above in sentences. */
  readonly summary: readonly string[];
}
