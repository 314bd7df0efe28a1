// What is published of a window. Plain JSON: a figure that cannot be computed is null.
import type { Estimator } from "./mcir/link.js";

/** A 95% bootstrap interval. */
export type Band = readonly [low: number, high: number];

export interface ExcirFigure {
  /** 1 rises with the output, 0 falls with it, ½ has no monotone link. */
  readonly excir: number | null;
  /** How far the grid can be from the two-pass score; null when the row sample was scored instead. */
  readonly errorBound: number | null;
  readonly standardError: number | null;
}

export interface LevelAttribution extends ExcirFigure {
  /** Null for the pool of rare and unseen levels. */
  readonly level: string | null;
  readonly prevalence: number;
}

export interface InformationEstimate {
  /** Unique information before the noise guard, less the estimator's known bias. */
  readonly estimate: number | null;
  readonly standardError: number | null;
  /** How many rows the estimator read. */
  readonly rows: number;
}

export interface McirFigure extends InformationEstimate {
  /** C = U/(U + J), at most ½. */
  readonly score: number | null;
  /** U, in nats. */
  readonly uniqueInformation: number | null;
  /** U/J, from 0 to 1. */
  readonly uniqueness: number | null;
  readonly status: "significant" | "not significant" | "no data";
}

export interface McirAttribution extends McirFigure {
  readonly estimator: Estimator;
  readonly conditioning: readonly string[];
  /** The features that follow this one almost exactly. */
  readonly twins: readonly string[];
  /** The feature this one follows, and their correlation in this window. */
  readonly leader?: { readonly name: string; readonly correlation: number | null; readonly rows: number };
  readonly sampled: boolean;
  /** The copula's figure, when another estimator is pinned. */
  readonly copula?: InformationEstimate;
  /** Around `uniqueInformation`, or around `estimate` when the guard holds that at 0. */
  readonly band?: Band;
}

export interface FeatureAttribution extends ExcirFigure {
  /** |2·excir − 1|: rank by this. */
  readonly strength: number | null;
  /** Rows with both this feature and the output. */
  readonly rows: number;
  readonly clipped: number;
  readonly sampled: boolean;
  /** Around `excir`. */
  readonly band?: Band;
  readonly levels?: readonly LevelAttribution[];
  readonly mcir: McirAttribution;
}

export interface BlockAttribution {
  readonly name: string;
  readonly features: readonly string[];
  /** Signed, so members that pull in opposite directions cancel. */
  readonly excir: number | null;
  /** Σ|N|/ΣD: rank by this. */
  readonly strength: number | null;
}

/** Each list is in the order of the features. */
export interface ExcirList {
  /** Rows with an output. */
  readonly rows: number;
  readonly sampled: boolean;
  readonly excir: readonly (number | null)[];
  readonly strength: readonly (number | null)[];
  readonly errorBound: readonly (number | null)[];
  readonly standardError: readonly (number | null)[];
}

export interface ClassAttribution extends ExcirList {
  readonly target: string;
}

export interface GroupAttribution extends ExcirList {
  readonly attribute: string;
  readonly group: string;
}

export interface Reliability {
  /** The geometric mean of the three parts. */
  readonly value: number;
  /** Agreement of the row sample's top features with the window's. */
  readonly fidelity: number;
  /** The share of top features without a higher-ranked twin. */
  readonly nonRedundancy: number;
  /** Agreement of half-samples' top features with the row sample's. */
  readonly stability: number;
  /** How many top features were compared. */
  readonly top: number;
}

export interface AttributionReport {
  /** Rows with an output. */
  readonly rows: number;
  readonly outputClipped: number;
  /** In the profile's order. */
  readonly features: readonly FeatureAttribution[];
  readonly blocks: readonly BlockAttribution[];
  readonly classes: readonly ClassAttribution[];
  /** Null when no feature passes the noise guard. */
  readonly eri: Reliability | null;
}
