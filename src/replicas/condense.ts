// The readers' share of the work: rows become window summaries before they travel.
import { type ColumnBatch, concatBatches, selectRows, sliceRows } from "../events/column-batch.js";
import { groupBy } from "../group-by.js";
import { fingerprintsOf } from "../pipeline/recent-events.js";
import { outcomeColumns, type ReferenceProfile } from "../profile/reference-profile.js";
import { ColumnGate } from "../windows/column-gate.js";
import { REMEMBERED_TIMES } from "../windows/event-clock.js";
import { rowsByWindow } from "../windows/window-set.js";
import { WindowSummary } from "../windows/window-summary.js";
import type { SummarisedBatch } from "../windows/summarised-batch.js";

/** A summary of fewer rows costs the merger about as much as the rows would. */
const LEAST_SUMMARISED_ROWS = 1024;

export type RecipeOf = (model: string) => { profile: ReferenceProfile; windowMs: number } | undefined;

/** The same rows, with those of each well-filled window replaced by their summary. */
export function condense(batches: readonly ColumnBatch[], recipeOf: RecipeOf): ColumnBatch[] {
  const streams = groupBy(batches, ({ model, version }) => JSON.stringify([model, version]));
  return [...streams.values()].flatMap((stream) => {
    const recipe = recipeOf(stream[0].model);
    if (recipe === undefined || stream.some(({ times }) => times.includes(NaN))) return stream;
    const gate = ColumnGate.around(recipe.profile);
    const all = concatBatches(stream.map((batch) => gate.admit(batch)));
    // Clocks read the latest rows, so those stay last. Sorted by window, a few misdated ones could take their place.
    const latest = Math.max(0, all.length - REMEMBERED_TIMES);
    const byWindow = [...rowsByWindow(all.times.subarray(0, latest), recipe.windowMs).values()].map((indices) => {
      const rows = selectRows(all, Uint32Array.from(indices));
      return rows.length < LEAST_SUMMARISED_ROWS ? rows : summarise(rows, recipe.profile, recipe.windowMs);
    });
    return [...byWindow, sliceRows(all, latest, all.length)];
  });
}

function summarise(rows: ColumnBatch, profile: ReferenceProfile, windowMs: number): SummarisedBatch {
  const summary = new WindowSummary(profile);
  summary.add(rows);
  const summarised = { summary: summary.toState(), windowMs, fingerprints: fingerprintsOf(rows) };
  return { ...outcomeColumns(profile, rows), summarised };
}
