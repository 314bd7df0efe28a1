import { standardDeviation } from "../../stats/descriptive.js";
import { Random } from "../../stats/random.js";
import { LEAST_LEVEL_ROWS } from "../levels.js";
import type { AttributionProfile } from "../profile.js";
import { scoredRows } from "../rows.js";
import { type AttributionChange, type Comparison, fromTo, quoted } from "../verdict.js";
import { columnCorrelation } from "./columns.js";
import { twinRoots } from "./conditioning.js";
import { encodeSample } from "./encode.js";
import { HalfSamples } from "./half-samples.js";
import type { Twin } from "./link.js";
import { MomentLayout } from "./moments.js";
import type { EncodedSample } from "./triple.js";

const RESAMPLES = 32;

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

/** Of Fisher's z. It is 1 for normal data, but far more for twins that agree closely in most rows and not at all in a few. */
function resampledVariancePerRow(sample: EncodedSample, feature: number, twin: Twin): number {
  const layout = new MomentLayout(sample.shapes, [[feature, { conditioning: [], twin }]]);
  const draws = new HalfSamples(layout, sample.rows, sample.variables).map(RESAMPLES, new Random(1), (half) =>
    fisherZ(columnCorrelation(half, [feature, twin.columns[0]], [twin.leader, twin.columns[1]])),
  );
  return standardDeviation(draws) ** 2 * sample.rows;
}

/** Sets of twins that no longer move together, which suggests a broken input. One change a set, for its worst pair. */
export function twinChanges({ profile, report, view, errors }: Comparison): AttributionChange[] {
  const roots = twinRoots(profile.links);
  let sample: EncodedSample | undefined;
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
    if (size <= Math.max(profile.settings.minTwinChange, worst.get(roots[feature])?.size ?? 0)) return;
    sample ??= encodeSample(profile, scoredRows(view.sample()), "refitted");
    const variancePerRow = Math.max(1 / varied, resampledVariancePerRow(sample, feature, twin));
    const error = Math.sqrt(variancePerRow * rowsPerDraw * (1 / before.rows + 1 / after.rows));
    if (sign * (fisherZ(before.correlation) - fisherZ(after.correlation)) <= errors * error) return;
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
