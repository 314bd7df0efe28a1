import type { ColumnBatch } from "../events/column-batch.js";
import type { WindowSummaryState } from "./window-summary.js";

/**
 * Rows of one time window that another replica has summarised. Their features are gone. What is left is what
 * clocks and late labels need, so that all but the window itself can take them for ordinary rows.
 */
export interface SummarisedBatch extends ColumnBatch {
  readonly summarised: {
    readonly summary: WindowSummaryState;
    readonly windowMs: number;
    readonly fingerprints: Float64Array;
  };
}

export const isSummarised = (batch: ColumnBatch): batch is SummarisedBatch => "summarised" in batch;
