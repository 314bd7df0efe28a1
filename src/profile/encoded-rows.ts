/** A model output that attributions explain. */
export interface Target {
  /** "score", "score:CLASS" or "prediction". */
  readonly name: string;
  /** A probability lies in [0, 1], a score is any real number, and a label is a hard decision, 0 or 1. */
  readonly scale: "probability" | "score" | "label";
}

/** Rows as numbers only, in the order of a profile's features and targets. Every cell is finite or NaN. */
export interface EncodedRows {
  readonly length: number;
  /** As `encodeColumn` gives them. */
  readonly features: readonly Float64Array[];
  readonly targets: readonly Float64Array[];
}
