// Looks for one value of one column whose rows hold the whole of a drift.
import type { Alert } from "../alerts/alert.js";
import { compareWithReference } from "../evaluation/column-report.js";
import { type Column, countCells, mapCells } from "../events/column.js";
import type { ColumnBatch } from "../events/column-batch.js";
import { binsOf, countBins } from "../profile/column-profile.js";
import { encodeColumn } from "../profile/schema.js";
import type { ColumnSummary } from "../windows/column-summary.js";
import type { WindowSummary } from "../windows/window-summary.js";

const MOST_COLUMNS = 32;
const MOST_VALUES = 12;
const LEAST_ROWS = 30;
/** The rest of the traffic must be large enough to have shown the drift, had it been there. */
const LARGEST_SHARE = 0.75;
const CLEARLY_DIFFERENT = 1e-5;
const NO_DIFFERENT = 0.005;

export function findSegment(summary: WindowSummary, drifted: ColumnSummary): NonNullable<Alert["segment"]> | null {
  const [reference, window] = [summary.profile.sample, summary.sample.rows()];
  if (window === null || !summary.features.includes(drifted)) return null;
  const { profile } = drifted;
  const binsIn = (rows: ColumnBatch): Float64Array =>
    binsOf(profile, encodeColumn(profile.schema, rows.features.get(drifted.name), rows.length));
  const [referenceBins, windowBins] = [binsIn(reference), binsIn(window)];
  const split = (bins: Float64Array, column: Column, value: string): Float64Array[] => {
    const inside = mapCells(column, (cell) => Number(String(cell) === value));
    return [true, false].map((wanted) =>
      countBins(
        bins.filter((_, row) => (inside[row] === 1) === wanted),
        profile.counts.length,
      ),
    );
  };

  let best: { column: string; value: string; pValue: number } | null = null;
  for (const [name, before, now] of segmentColumns(summary, reference, window)) {
    if (name === drifted.name) continue;
    const values = [...countCells(now)].filter(
      ([, rows]) => rows >= LEAST_ROWS && rows <= LARGEST_SHARE * window.length,
    );
    for (const [value] of values.sort((a, b) => b[1] - a[1]).slice(0, MOST_VALUES)) {
      const [referenceParts, windowParts] = [split(referenceBins, before, value), split(windowBins, now, value)];
      const [inside, outside] = [0, 1].map((part) =>
        compareWithReference(profile, windowParts[part], referenceParts[part]),
      );
      const confined =
        inside.pValue < CLEARLY_DIFFERENT && outside.pValue > NO_DIFFERENT && outside.effect < inside.effect / 2;
      if (confined && (best === null || inside.pValue < best.pValue))
        best = { column: name, value, pValue: inside.pValue };
    }
  }
  return best && { column: best.column, value: best.value };
}

/** Attributes, then features with categories or a few numeric codes, that both sides have. */
function segmentColumns(
  summary: WindowSummary,
  reference: ColumnBatch,
  window: ColumnBatch,
): [string, Column, Column][] {
  const categorical = summary.features
    .filter(({ profile }) => (profile.digest?.means.length ?? 0) <= MOST_VALUES)
    .map(({ name }) => name);
  return [...new Set([...window.attributes.keys(), ...categorical])].slice(0, MOST_COLUMNS).flatMap((name) => {
    const [before, now] = [reference, window].map((rows) => rows.attributes.get(name) ?? rows.features.get(name));
    return before && now ? [[name, before, now]] : [];
  });
}
