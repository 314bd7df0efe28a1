import { normalQuantile } from "../stats/distributions.js";
import { excirChanges } from "./excir/changes.js";
import { informationChanges } from "./mcir/changes.js";
import { twinChanges } from "./mcir/twin-changes.js";
import type { AttributionProfile } from "./profile.js";
import type { AttributionReport } from "./report.js";
import { type WindowView, withOneSample } from "./rows.js";
import type { AttributionChange } from "./verdict.js";

/** The chance, shared among all of a window's comparisons, that sampling error alone passes for a change. */
const FALSE_CHANGE_RATE = 0.001;
const LEAST_STANDARD_ERRORS = 3;
/** A smaller reference cannot say how large its own error is. */
const LEAST_REFERENCE_ROWS = 100;

/** One window's verdict: the attributions that differ from the reference's by more than both samples' error. */
export function attributionChanges(
  profile: AttributionProfile,
  report: AttributionReport,
  window: WindowView,
): readonly AttributionChange[] {
  if (profile.features.length === 0 || profile.reference.rows < LEAST_REFERENCE_ROWS) return [];
  if (report.rows < profile.settings.minRows) return [];
  const comparisons = profile.reference.features.reduce(
    (count, { levels, mcir }) => count + (levels?.length ?? 1) + (mcir.copula ? 2 : 1) + (mcir.leader ? 1 : 0),
    0,
  );
  const errors = Math.max(LEAST_STANDARD_ERRORS, -normalQuantile(FALSE_CHANGE_RATE / comparisons / 2));
  const comparison = { profile, report, view: withOneSample(window), errors };
  // Broken twins come first because they explain the rest; sizes compare only within a kind.
  return [twinChanges, excirChanges, informationChanges].flatMap((find) =>
    find(comparison).sort((a, b) => b.size - a.size),
  );
}
