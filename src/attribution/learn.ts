import { InputError } from "../errors.js";
import type { EncodedRows, Target } from "../profile/encoded-rows.js";
import type { FeatureSchema } from "../profile/schema.js";
import { hashText } from "../stats/hash.js";
import { Random } from "../stats/random.js";
import { withBands } from "./bands.js";
import { learnCodings } from "./codings.js";
import { evaluateAttribution } from "./evaluate.js";
import { correlatedBlocks, declaredBlocks } from "./excir/blocks.js";
import { learnLinks } from "./mcir/learn-links.js";
import type { AttributionProfile, Codings, PinnedChoices } from "./profile.js";
import { borrowRows, drawRows, SAMPLE_ROWS, scoredRows, sliceRows, takeRows, viewOfRows } from "./rows.js";
import type { AttributionSettings } from "./settings.js";
import { AttributionSummary } from "./summary.js";
import { transferOf } from "./transfer.js";

/** A reference with more cells than this is thinned, though never below `LEAST_ROWS`. */
const MOST_CELLS = 3e6;
const LEAST_ROWS = 2000;
/** The reference's bands take as many half-samples as fit in this many cells, within the limits below. */
const BAND_CELLS = 8e5;
const [LEAST_RESAMPLES, MOST_RESAMPLES] = [6, 20];

function thinned(reference: EncodedRows, random: Random): EncodedRows {
  const rows = Math.max(LEAST_ROWS, Math.floor(MOST_CELLS / (reference.features.length + 1)));
  if (reference.length > rows) return takeRows(reference, random.indices(reference.length, rows).sort());
  return borrowRows(reference);
}

function weightFeatureOf(features: readonly FeatureSchema[], name: string | null): number | null {
  if (name === null) return null;
  const index = features.findIndex((feature) => feature.name === name && feature.kind === "numeric");
  if (index < 0) throw new InputError(`weightFeature is "${name}", which is not a numeric feature of the reference.`);
  return index;
}

function fingerprintOf(codings: Codings, ...rest: unknown[]): number {
  const parts = [...codings.features, ...codings.targets].map((coding) =>
    coding.kind === "numeric"
      ? [coding.name, { ...coding.axis, edges: coding.axis.edges.join() }, coding.map.knots.reduce((a, b) => a + b)]
      : [coding.name, coding.levels, coding.groupOf.join()],
  );
  return hashText(JSON.stringify([parts, rest]));
}

function scoreReference(pinned: PinnedChoices, rows: EncodedRows, random: Random): AttributionProfile["reference"] {
  const summary = new AttributionSummary(pinned);
  summary.add(rows);
  const report = evaluateAttribution(pinned, summary, viewOfRows(rows));
  const transfer = transferOf(pinned, rows, { report, moments: summary.moments }, random);
  if (pinned.settings.bandResamples > 0) return { ...report, transfer };
  const affordableRows = Math.max(LEAST_ROWS / 2, Math.floor(BAND_CELLS / MOST_RESAMPLES / (rows.features.length + 1)));
  const sample = drawRows(scoredRows(rows), Math.min(SAMPLE_ROWS, affordableRows), random);
  const affordable = Math.floor((2 * BAND_CELLS) / (sample.length * rows.features.length + 1));
  const resamples = Math.max(LEAST_RESAMPLES, Math.min(MOST_RESAMPLES, affordable));
  const features = withBands(pinned, report.features, { sample, rows: report.rows, resamples });
  return { ...report, features, transfer };
}

/** Fixes what every window of a model is measured with, and scores the reference itself. Rows are in time order. */
export function learnAttributionProfile(
  features: readonly FeatureSchema[],
  targets: readonly Target[],
  reference: EncodedRows,
  settings: AttributionSettings,
): AttributionProfile {
  const random = new Random(1);
  const names = features.map(({ name }) => name);
  const declared = declaredBlocks(names, settings.blocks);
  const weightFeature = weightFeatureOf(features, settings.weightFeature);
  const rows = thinned(reference, random);
  const codings = learnCodings(features, targets, rows, settings);
  const inTimeOrder = sliceRows(reference, 0, rows.length);
  const hardLabels = targets.at(0)?.scale === "label";
  const { links, neighbours, conditioningSize } = learnLinks(
    codings,
    { rows, inTimeOrder, hardLabels },
    settings,
    random,
  );
  const pinned: PinnedChoices = {
    ...codings,
    fingerprint: fingerprintOf(codings, weightFeature, links),
    settings,
    weightFeature,
    blocks: [...declared, ...correlatedBlocks(names, neighbours)],
    links,
    conditioningSize,
  };
  return { ...pinned, reference: scoreReference(pinned, rows, random) };
}
