// What is published of a closed window. Stored and served as it is, so fields may be added but never changed.
import type { AttributionReport, FeatureAttribution, GroupAttribution } from "../attribution/index.js";
import type { FeatureKind } from "../profile/schema.js";
import type { Interval } from "../stats/proportions.js";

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
  /** The effect that the reference shows from window to window by itself; 0 when its rows look independent. */
  readonly ordinaryEffect: number;
  readonly psi: number | null;
  readonly jensenShannon: number | null;
  readonly chiSquare: number | null;
  /** Null for a categorical column. */
  readonly ks: number | null;
  readonly wasserstein: number | null;
}

export interface DependenceChange {
  readonly features: readonly [string, string];
  /** Correlations in the reference and in this window. */
  readonly reference: number;
  readonly current: number;
  readonly pValue: number;
}

export interface ColumnReport {
  readonly kind: FeatureKind;
  /** Counts of rows: without a value, with an infinite one, and with text in a numeric column. */
  readonly missing: number;
  readonly nonFinite: number;
  readonly wrongType: number;
  /** Null for a categorical column. */
  readonly quantiles: Quantiles | null;
  /** The most frequent categories with their counts; null for a numeric column. */
  readonly categories: Readonly<Record<string, number>> | null;
  /** Exact counts on the reference's bins or levels. */
  readonly bins: readonly number[];
  readonly drift: DriftReport;
}

/** Without a score or prediction there is nothing to attribute, and the three figures are null. */
export type FeatureReport = ColumnReport &
  Partial<Omit<FeatureAttribution, "excir" | "mcir">> & {
    /** 1 rises with the output, 0 falls with it, ½ has no monotone link. */
    readonly excir: number | null;
    readonly mcir: Partial<FeatureAttribution["mcir"]> & {
      readonly score: number | null;
      readonly uniqueInformation: number | null;
    };
  };

/** Figures by name, and their 95% intervals under the same names. */
export type WithIntervals<Name extends string> = Readonly<Record<Name, number | null>> & {
  readonly intervals: Readonly<Record<Name, Interval | null>>;
};

export type GroupReport = { readonly count: number; readonly labelled: number } & WithIntervals<
  "selectionRate" | "truePositiveRate" | "falsePositiveRate" | "falseNegativeRate" | "precision" | "calibrationGap"
>;

/** Each figure compares the two groups that are furthest apart on it. */
export type FairnessReport = {
  readonly groups: Readonly<Record<string, GroupReport>>;
  /** Rows in groups past the cap. */
  readonly overflow: number;
} & WithIntervals<
  "impactRatio" | "parityDifference" | "equalOpportunity" | "falsePositiveGap" | "equalisedOdds" | "predictiveParity"
>;

export interface PerformanceReport {
  readonly task: "binary" | "multiclass" | "regression";
  readonly labelled: number;
  /** Labels that name no known class or are no number. Past 5% of a window's, all of them count as unusable. */
  readonly unusableLabels: number;
  /** With three or more classes, precision, recall, F1 and AUC are unweighted means over the classes. */
  readonly accuracy: number | null;
  readonly precision: number | null;
  readonly recall: number | null;
  readonly f1: number | null;
  readonly auc: number | null;
  readonly brier: number | null;
  readonly calibrationError: number | null;
  readonly calibration: readonly { readonly count: number; readonly meanScore: number; readonly observed: number }[];
  readonly mae: number | null;
  readonly rmse: number | null;
  readonly r2: number | null;
  readonly estimated: EstimatedPerformance | null;
}

/** From scores alone, so it cannot see a change in what the right answer is (concept drift). */
export interface EstimatedPerformance {
  readonly accuracy: number;
  readonly accuracyInterval: Interval;
  readonly precision: number | null;
  readonly recall: number | null;
  readonly f1: number | null;
  /** False when the reference had no labels and scores were taken at face value. */
  readonly calibrated: boolean;
  readonly blindTo: "concept drift";
}

export interface WindowAttribution extends Omit<AttributionReport, "features"> {
  /** The order of the lists in `classes` and `groups`. A JSON object would move names such as "2024" forward. */
  readonly order: readonly string[];
  /** ExCIR within each protected group, the largest first. */
  readonly groups: readonly GroupAttribution[];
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
  /** Features that the reference lacks, with how many rows had them. */
  readonly newColumns: Readonly<Record<string, number>>;
  /** Pairs of features whose correlation has changed, the largest change first. */
  readonly dependence: readonly DependenceChange[];
  readonly attribution: WindowAttribution | null;
  /** By protected attribute, and by pairs of them as "race & sex". Late labels amend this and `performance`. */
  readonly fairness: Readonly<Record<string, FairnessReport>>;
  readonly performance: PerformanceReport;
}
