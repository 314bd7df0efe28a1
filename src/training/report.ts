// What `plumbline train` reports, whatever the method.
import type { AuditReport } from "../audit/report.js";
import type { TrainMethod } from "./settings.js";

export interface EpochRecord {
  /** Counted from 1. */
  readonly epoch: number;
  readonly loss: number;
  readonly validationLoss?: number;
  /** Counterfactual training: the share of the epoch's searches that reached their target. */
  readonly matureShare?: number;
}

export interface TrainFigure {
  /** Stable, for scripts. */
  readonly name: string;
  readonly title: string;
  /** A share is shown as a percentage. */
  readonly unit: "share" | "number";
  /** That of the model which training started from, if there was one. */
  readonly before?: number | null;
  readonly value: number | null;
}

export interface TrainFindings {
  /** A sentence or two: what was trained, and what to do with it. */
  readonly summary: string;
  readonly rows: { readonly trained: number; readonly heldOut: number };
  readonly figures: readonly TrainFigure[];
  readonly epochs: readonly EpochRecord[];
  /** Reasons to doubt the result. */
  readonly warnings: readonly string[];
  /** What had to be assumed. */
  readonly notes: readonly string[];
  /** Of a new model against the one it came from. */
  readonly audit?: AuditReport;
}

export interface TrainReport extends TrainFindings {
  readonly format: 1;
  readonly method: TrainMethod;
  readonly seed: number;
  /** The name of the file that was written, without its folder. */
  readonly out: string;
}
