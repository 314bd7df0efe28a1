// What is published of a closed window. Stored and served as it is, so fields may be added but never changed.
import type { FeatureKind } from "../profile/schema.js";

export interface Quantiles {
  readonly p01: number | null;
  readonly p05: number | null;
  readonly p25: number | null;
  readonly p50: number | null;
  readonly p75: number | null;
  readonly p95: number | null;
  readonly p99: number | null;
}

export interface DriftReport {
  /** Significant after correction across the window's columns, and large enough to matter. */
  readonly drifted: boolean;
  /** The share of rows that moved, 0 to 1. */
  readonly effect: number | null;
  /** Before correction across columns. */
  readonly pValue: number | null;
}

export interface ColumnReport {
  readonly kind: FeatureKind;
  /** Rows without a usable value. */
  readonly missing: number;
  /** Null for a categorical column. */
  readonly quantiles: Quantiles | null;
  /** The most frequent categories with their counts; null for a numeric column. */
  readonly categories: Readonly<Record<string, number>> | null;
  /** Exact counts on the reference's bins or levels. */
  readonly bins: readonly number[];
  readonly drift: DriftReport;
}

export interface FeatureReport extends ColumnReport {
  /** 1 rises with the output, 0 falls with it, ½ has no monotone link. */
  readonly excir: number | null;
  readonly mcir: { readonly score: number | null; readonly uniqueInformation: number | null };
}

export interface GroupReport {
  readonly count: number;
  readonly selectionRate: number | null;
  readonly falsePositiveRate: number | null;
  readonly falseNegativeRate: number | null;
}

export interface FairnessReport {
  readonly groups: Readonly<Record<string, GroupReport>>;
  /** The lowest selection rate over the highest. */
  readonly impactRatio: number | null;
}

export interface WindowReport {
  readonly format: 1;
  readonly model: string;
  readonly version: string;
  /** Counts the model's windows from 0, in the order they closed. */
  readonly sequence: number;
  /** ISO times: the bounds of a time window, or the first and last event of a count window. */
  readonly start: string | null;
  readonly end: string | null;
  readonly count: number;
  /** The id of the reference profile it was compared with. */
  readonly reference: string;
  readonly features: Readonly<Record<string, FeatureReport>>;
  /** "score", "prediction", and "score:CLASS" for three or more classes. */
  readonly outputs: Readonly<Record<string, ColumnReport>>;
  readonly fairness: Readonly<Record<string, FairnessReport>>;
}
