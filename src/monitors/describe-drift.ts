import type { Evaluation } from "../evaluation/evaluate-window.js";
import { QuantileSketch } from "../sketches/quantile-sketch.js";
import { sum } from "../stats/descriptive.js";
import type { ColumnSummary } from "../windows/column-summary.js";
import { fromTo, percent, quote } from "./wording.js";

/** The median is told unless another quantile has moved several times as far. */
const LANDMARKS = [
  { p: 0.5, name: "median", preference: 1 },
  { p: 0.75, name: "upper quartile", preference: 0.3 },
  { p: 0.25, name: "lower quartile", preference: 0.3 },
  { p: 0.95, name: "95th percentile", preference: 0.05 },
  { p: 0.05, name: "5th percentile", preference: 0.05 },
  { p: 0.99, name: "99th percentile", preference: 0.001 },
  { p: 0.01, name: "1st percentile", preference: 0.001 },
];

/** What changed in a column, from what to what. */
export function describeDrift(column: ColumnSummary): string {
  const { schema, digest, counts: reference } = column.profile;
  if (schema.kind === "categorical") {
    const [before, after] = [reference, column.bins.counts].map((counts) => {
      const total = sum(counts);
      return counts.map((count) => count / total);
    });
    const changes = before.map((share, level) => Math.abs(after[level] - share));
    const level = changes.indexOf(Math.max(...changes));
    const what = level === schema.levels.length ? "other categories" : quote(schema.levels[level]);
    const verb = after[level] > before[level] ? "rose" : "fell";
    return `the share of ${what} in ${quote(schema.name)} ${verb} from ${percent(before[level])} to ${percent(after[level])}`;
  }
  const pinned = digest === null ? new QuantileSketch() : QuantileSketch.fromState(digest);
  const [{ name, from, to }] = LANDMARKS.map((mark) => ({
    ...mark,
    from: pinned.quantile(mark.p),
    to: column.quantiles.quantile(mark.p),
  })).sort((a, b) => b.preference * Math.abs(b.to - b.from) - a.preference * Math.abs(a.to - a.from));
  if (from === to) return `the distribution of ${quote(schema.name)} changed shape`;
  return `the ${name} of ${quote(schema.name)} ${to > from ? "rose" : "fell"} from ${fromTo(from, to)}`;
}

/** So that a large drift in a feature the model ignores still outranks a slight one in a feature it leans on. */
const LEAST_IMPORTANCE = 0.2;
/** Outputs follow their inputs, so they are named after every feature. */
const OUTPUT_IMPORTANCE = 0.001;

/** How much a column's drift counts: its ExCIR strength in the reference or in this window, whichever is greater. */
export function importanceOf({ summary, attribution }: Evaluation, column: ColumnSummary): number {
  const index = summary.features.indexOf(column);
  if (index < 0) return OUTPUT_IMPORTANCE;
  const strengths = [summary.profile.attribution?.reference, attribution].map(
    (report) => report?.features[index].strength ?? 0,
  );
  return LEAST_IMPORTANCE + (1 - LEAST_IMPORTANCE) * Math.max(...strengths);
}
