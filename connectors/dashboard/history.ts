import type { ReferenceReport } from "../../src/evaluation/reference-report.js";
import type { WindowReport } from "../../src/evaluation/report.js";
import type { Period } from "../sqlite/window-table.js";
import {
  columnsOf,
  type DigestColumn,
  type FairnessDigest,
  fairnessOf,
  figuresOf,
  headOf,
  type WindowHead,
} from "./digest.js";

/** One model's closed windows, as the views read them. Anything may expire between two calls. */
export interface History {
  readonly model: string;
  /** The `sequence` of each window that overlaps the period, in order. Windows without a time overlap any. */
  sequences(period: Period): number[];
  head(sequence: number): WindowHead | undefined;
  figures(sequence: number): Float64Array | undefined;
  fairness(sequence: number): FairnessDigest | undefined;
  report(sequence: number): WindowReport | undefined;
  columns(reference: string): readonly DigestColumn[];
  reference(id: string): ReferenceReport | undefined;
}

/** Computes each key's value once. */
export function remembering<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Value;
  };
}

/** The history of a finished replay, which has one reference. */
export function historyOfReports(reference: ReferenceReport, reports: readonly WindowReport[]): History {
  const bySequence = new Map(reports.map((report) => [report.sequence, report]));
  const derived = <Value>(derive: (report: WindowReport) => Value): ((sequence: number) => Value | undefined) =>
    remembering((sequence) => {
      const report = bySequence.get(sequence);
      return report && derive(report);
    });
  const head = derived(headOf);
  const columns = columnsOf(reference, reference);
  return {
    model: reference.model,
    sequences: ({ fromMs, toMs }) =>
      [...bySequence.keys()].filter((sequence) => {
        const { startMs = null, endMs = null } = head(sequence) ?? {};
        return startMs === null || endMs === null || (startMs < toMs && (endMs > fromMs || startMs >= fromMs));
      }),
    head,
    figures: derived(figuresOf),
    fairness: derived(fairnessOf),
    report: (sequence) => bySequence.get(sequence),
    columns: () => columns,
    reference: () => reference,
  };
}
