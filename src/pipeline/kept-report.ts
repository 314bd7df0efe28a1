// A window's report as the state keeps it. Fields may be added but never changed.
import { evaluateWindow, reportOutcomes } from "../evaluation/evaluate-window.js";
import type { WindowReport } from "../evaluation/report.js";
import { OutcomeSummary, type OutcomeSummaryState } from "../outcomes/outcome-summary.js";
import type { ReferenceProfile } from "../profile/reference-profile.js";
import type { Rules } from "../settings/rules.js";
import { WindowSummary, type WindowSummaryState } from "../windows/window-summary.js";

/** What met a cap in one window. */
export interface Overflow {
  /** By column, the values in categories too rare to be counted by name. */
  readonly categories: Readonly<Record<string, number>>;
  /** The values of columns that there was no room for. */
  readonly columns: number;
}

export type KeptReport = WindowReport & {
  /** Absent when nothing met a cap. */
  readonly overflow?: Overflow;
  /** Only in a window that stands for several older ones. Its own `sequence` is that of the last. */
  readonly rolledUp?: { readonly windows: number; readonly firstSequence: number };
};

/** A closed window, with all that merging it needs. */
export interface RollUpPart {
  readonly sequence: number;
  readonly version: string;
  readonly startMs: number | null;
  readonly endMs: number | null;
  readonly summary: WindowSummaryState;
}

export function withOverflow(report: WindowReport, { features, outputs, newColumns }: WindowSummary): KeptReport {
  const flooded = [...features, ...outputs].filter(({ categories }) => categories.overflow > 0);
  if (flooded.length === 0 && newColumns.overflow === 0) return report;
  const categories = Object.fromEntries(flooded.map(({ name, categories }) => [name, categories.overflow]));
  return { ...report, overflow: { categories, columns: newColumns.overflow } };
}

/** One report for each version among `parts`, which come oldest first. It raises no alert. */
export function rollUp(
  model: string,
  parts: Iterable<RollUpPart>,
  profile: ReferenceProfile,
  rules: Rules,
): KeptReport[] {
  const byVersion = new Map<string, { whole: WindowSummary; places: Omit<RollUpPart, "summary">[] }>();
  for (const { summary, ...place } of parts) {
    if (summary.reference !== profile.id) continue;
    const [part, group] = [new WindowSummary(profile, summary), byVersion.get(place.version)];
    group?.whole.merge(part);
    byVersion.set(place.version, { whole: group?.whole ?? part, places: [...(group?.places ?? []), place] });
  }
  return [...byVersion].map(([version, { whole, places }]) => {
    const startMs = Math.min(...places.map((place) => place.startMs ?? Infinity));
    const endMs = Math.max(...places.map((place) => place.endMs ?? -Infinity));
    const place = { version, span: Number.isFinite(startMs) ? { startMs, endMs } : null };
    const { report } = evaluateWindow(whole, rules, { model, sequence: places[places.length - 1].sequence, place });
    return { ...withOverflow(report, whole), rolledUp: { windows: places.length, firstSequence: places[0].sequence } };
  });
}

/** A roll-up with the labels that its windows have had since it was made. */
export function withLateLabels(
  report: KeptReport,
  outcomes: readonly OutcomeSummaryState[],
  profile: ReferenceProfile["outcome"],
): KeptReport {
  const whole = new OutcomeSummary();
  for (const part of outcomes) whole.merge(OutcomeSummary.fromState(part));
  return { ...report, ...reportOutcomes(profile, whole) };
}
