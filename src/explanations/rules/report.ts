// A rule as it is published. It holds feature values, so it stays out of logs, metrics and notifications.
import type { Minimality, Precision, Tier } from "./rule.js";

export interface StatedCondition {
  readonly feature: string;
  readonly text: string;
  /** A number's range, with both ends included. An end that is absent is open. */
  readonly min?: number;
  readonly max?: number;
  /** The categories that meet it. Empty when only a missing cell does. */
  readonly values?: readonly string[];
  /** Whether a missing cell meets it. */
  readonly missing: boolean;
}

export interface StatedPrecision extends Precision {
  readonly tier: Tier;
  /** How often the class holds, as in "at least 95.2% of the time (bounded)". */
  readonly text: string;
}

export interface StatedRule {
  /** The conditions as one clause. Empty when the class is the default outcome. */
  readonly text: string;
  readonly conditions: readonly StatedCondition[];
  readonly precision: StatedPrecision;
  readonly distribution: "data" | "uniform";
  /** Proven for any values of the other features. */
  readonly certain: boolean;
  readonly minimal: Minimality | null;
  /** Of the recent rows, how many meet the conditions, and how many of those get the class. */
  readonly recent: { readonly rows: number; readonly matching: number; readonly agreeing: number };
}
