// The few figures of a window that charts need, so that a month is drawn without reading its reports.
import type { ColumnReport, FairnessReport, FeatureReport, WindowReport } from "../../src/evaluation/report.js";
import type { Estimate, FairnessFigure, Performance } from "./bodies.js";

/** What is read of every window in a range. The arrays follow {@link columnsOf}. */
export interface WindowHead {
  readonly sequence: number;
  readonly version: string;
  readonly reference: string;
  readonly startMs: number | null;
  readonly endMs: number | null;
  readonly count: number;
  readonly task: WindowReport["performance"]["task"];
  readonly performance: Performance;
  readonly driftedFeatures: number;
  /** Shares in ten-thousandths. An effect may carry {@link DRIFTED}, or be {@link NO_EFFECT} for want of rows. */
  readonly effects: Uint16Array;
  readonly missing: Uint16Array;
}

export type FairnessDigest = ReadonlyMap<string, Readonly<Record<FairnessFigure, Estimate>>>;

export interface DigestColumn {
  readonly name: string;
  readonly output: boolean;
  /** The levels whose shares stand where a numeric column has its quantiles. */
  readonly levels: readonly string[] | null;
}

export const SHARE_SCALE = 10_000;
export const DRIFTED = 0x8000;
export const NO_EFFECT = 0x7fff;
export const QUANTILES = ["p05", "p25", "p50", "p75", "p95"] as const;
/** Each column's figures: five quantiles or level shares, then these two. */
export const EXCIR_SLOT = QUANTILES.length;
export const INFORMATION_SLOT = EXCIR_SLOT + 1;
export const SLOTS = INFORMATION_SLOT + 1;
export const FAIRNESS_FIGURES = [
  "impactRatio",
  "parityDifference",
  "equalOpportunity",
  "falsePositiveGap",
  "predictiveParity",
] as const satisfies FairnessFigure[];

type Columns<Column> = Readonly<Record<"features" | "outputs", Readonly<Record<string, Column>>>>;

/** Features, then outputs. All windows of one reference have the same. */
export function columnsOf(
  report: Columns<unknown>,
  reference?: Columns<{ readonly levels: readonly string[] | null }>,
): DigestColumn[] {
  return (["features", "outputs"] as const).flatMap((side) =>
    Object.keys(report[side]).map((name) => ({
      name,
      output: side === "outputs",
      levels: reference?.[side][name]?.levels?.slice(0, QUANTILES.length) ?? null,
    })),
  );
}

export function headOf(report: WindowReport): WindowHead {
  const { sequence, version, reference, count } = report;
  const { task, labelled, accuracy, auc, f1, mae, rmse, estimated } = report.performance;
  const columns = reportsOf(report);
  const [estimatedLow = null, estimatedHigh = null] = estimated?.accuracyInterval ?? [];
  const estimate = { estimated: estimated?.accuracy ?? null, estimatedLow, estimatedHigh };
  return {
    sequence,
    version,
    reference,
    startMs: report.start === null ? null : Date.parse(report.start),
    endMs: report.end === null ? null : Date.parse(report.end),
    count,
    task,
    performance: { labelled, accuracy, auc, f1, mae, rmse, ...estimate },
    driftedFeatures: Object.values(report.features).filter(({ drift }) => drift.drifted).length,
    effects: Uint16Array.from(columns, ({ drift: { effect, pValue, drifted } }) =>
      effect === null || pValue === null ? NO_EFFECT : Math.round(effect * SHARE_SCALE) | (drifted ? DRIFTED : 0),
    ),
    missing: Uint16Array.from(columns, ({ missing }) => Math.round((missing / count) * SHARE_SCALE)),
  };
}

/** {@link SLOTS} numbers a column, NaN where there is none. */
export function figuresOf(report: WindowReport): Float64Array {
  const columns = reportsOf(report);
  const figures = new Float64Array(columns.length * SLOTS);
  columns.forEach(({ quantiles, bins, excir, mcir }, index) => {
    const total = bins.reduce((sum, count) => sum + count, 0);
    const bands = QUANTILES.map((name, level) => (quantiles ? (quantiles[name] ?? NaN) : bins[level] / total));
    figures.set([...bands, excir ?? NaN, mcir?.uniqueInformation ?? NaN], index * SLOTS);
  });
  return figures;
}

export function fairnessOf(report: WindowReport): FairnessDigest {
  return new Map(Object.entries(report.fairness).map(([attribute, figures]) => [attribute, estimatesOf(figures)]));
}

function estimatesOf(report: FairnessReport): Record<FairnessFigure, Estimate> {
  const entries = FAIRNESS_FIGURES.map((figure) => {
    const [value, interval] = [report[figure], report.intervals[figure]];
    return [figure, value === null || interval === null ? null : { value, interval }];
  });
  return Object.fromEntries(entries) as Record<FairnessFigure, Estimate>;
}

function reportsOf({ features, outputs }: WindowReport): (ColumnReport & Partial<FeatureReport>)[] {
  return [...Object.values(features), ...Object.values(outputs)];
}
