export type Estimator = "copula" | "knn" | "plugin";

/** An earlier pick that a feature follows almost exactly. */
export interface Twin {
  readonly leader: number;
  /** The most correlated pair of columns: the follower's, then the leader's. */
  readonly columns: readonly [number, number];
}

/** How a feature's unique information is measured; pinned on the reference so that windows are comparable. */
export interface Link {
  readonly conditioning: readonly number[];
  readonly twin: Twin | null;
  readonly estimator: Estimator;
  /** How many consecutive rows are worth one independent row. */
  readonly rowsPerDraw: number;
  /** For kNN: the estimate's standard deviation under permutation, times the root of the rows. */
  readonly nullSpread: number;
}

/** In nats, with 0 ≤ unique ≤ joint. */
export interface Information {
  /** U = I(Y; feature | conditioning). */
  readonly unique: number;
  /** J = I(Y; feature, conditioning). */
  readonly joint: number;
  readonly rows: number;
  /** What `unique` averages when the truth is 0, if the estimator has not already removed it. */
  readonly bias: number;
  /** For independent rows. */
  readonly standardError: number;
  /** The chance of so large an estimate from noise, when this many rows are worth one. */
  pValue(rowsPerDraw: number): number;
}

export function noInformation(rows: number): Information {
  return { unique: 0, joint: 0, rows, bias: 0, standardError: 0, pValue: () => 1 };
}
