import { LEAST_LEVEL_ROWS } from "../levels.js";
import type { AttributionProfile } from "../profile.js";
import { type AttributionChange, type Comparison, fromTo, quoted } from "../verdict.js";
import { twinRoots } from "./conditioning.js";

/** Keeps Fisher's z finite for exact copies. */
const LARGEST_CORRELATION = 0.9999;

/** The share of the reference's rows that carry a column's variation. A missing-value column is given none. */
function variedShare(profile: AttributionProfile, feature: number, column: number): number {
  const coding = profile.features[feature];
  if (coding.kind === "numeric") return column === 0 ? coding.axis.varied : 0;
  const prevalence = profile.reference.features[feature].levels?.at(column + 1)?.prevalence ?? 0;
  return Math.min(prevalence, 1 - prevalence);
}

function fisherZ(correlation: number): number {
  return Math.atanh(Math.max(-LARGEST_CORRELATION, Math.min(LARGEST_CORRELATION, correlation)));
}

/** Sets of twins that no longer move together, which suggests a broken input. One change a set, for its worst pair. */
export function twinChanges({ profile, report, errors }: Comparison): AttributionChange[] {
  const roots = twinRoots(profile.links);
  const worst = new Map<number, AttributionChange>();
  profile.links.forEach(({ twin, rowsPerDraw }, feature) => {
    const [before, after] = [profile.reference.features[feature].mcir.leader, report.features[feature].mcir.leader];
    if (!twin || !before || !after || before.correlation === null || after.correlation === null) return;
    const varied = Math.min(
      variedShare(profile, feature, twin.columns[0]),
      variedShare(profile, twin.leader, twin.columns[1]),
    );
    if (varied * Math.min(before.rows, after.rows) < LEAST_LEVEL_ROWS) return;
    const sign = Math.sign(before.correlation);
    const size = sign * (before.correlation - after.correlation);
    const error = Math.sqrt(((1 / before.rows + 1 / after.rows) * rowsPerDraw) / varied);
    const clear = sign * (fisherZ(before.correlation) - fisherZ(after.correlation)) > errors * error;
    if (!clear || size <= Math.max(profile.settings.minTwinChange, worst.get(roots[feature])?.size ?? 0)) return;
    const pair = quoted([before.name, profile.features[feature].name]);
    worst.set(roots[feature], {
      kind: "twins",
      features: profile.features.filter((_, other) => roots[other] === roots[feature]).map(({ name }) => name),
      description: `${pair} came apart: their correlation went ${fromTo(before.correlation, after.correlation)}`,
      size,
    });
  });
  return [...worst.values()];
}
