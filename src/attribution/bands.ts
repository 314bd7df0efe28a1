import type { EncodedRows } from "../profile/encoded-rows.js";
import { standardDeviation } from "../stats/descriptive.js";
import { Random } from "../stats/random.js";
import { featureFigures } from "./feature-figures.js";
import { WindowMcir } from "./mcir/window.js";
import type { PinnedChoices } from "./profile.js";
import type { Band, FeatureAttribution, InformationEstimate } from "./report.js";
import { drawRows, SAMPLE_ROWS, viewOfRows } from "./rows.js";
import { AttributionSummary } from "./summary.js";

const ERRORS_IN_BAND = 1.96;
const LEAST_RESAMPLES = 2;

/**
 * The spread per row of an estimate, from its values on subsamples of `pool` rows. Drawn without replacement, a
 * subsample of r rows varies about the pool's value with variance σ²(1/r − 1/pool).
 */
function spreadPerRow(draws: readonly Pick<InformationEstimate, "estimate" | "rows">[], pool: number): number | null {
  const values = draws.flatMap(({ estimate }) => estimate ?? []);
  if (values.length < LEAST_RESAMPLES) return null;
  const variance = (standardDeviation(values) ** 2 * values.length) / (values.length - 1);
  return Math.sqrt(variance / (1 / Math.max(...draws.map(({ rows }) => rows)) - 1 / pool));
}

function bandAround(value: number, error: number, most: number): Band {
  return [Math.max(0, value - ERRORS_IN_BAND * error), Math.min(most, value + ERRORS_IN_BAND * error)];
}

/**
 * Adds bootstrap bands from halves of `sample`, and raises each closed-form standard error to the resampled one where
 * that is larger. `rows` is the size of the window that the sample was drawn from.
 */
export function withBands(
  profile: PinnedChoices,
  features: readonly FeatureAttribution[],
  { sample, rows, resamples }: { sample: EncodedRows; rows: number; resamples: number },
): readonly FeatureAttribution[] {
  if (sample.length < 4) return features;
  const random = new Random(1);
  const halfRows = Math.floor(sample.length / 2);
  const halves = Array.from({ length: resamples }, () => {
    const half = drawRows(sample, halfRows, random);
    const summary = new AttributionSummary(profile);
    summary.add(half);
    const view = viewOfRows(half);
    return featureFigures(profile, summary, view, new WindowMcir(profile, summary, view)).features;
  });
  return features.map((figures, feature) => {
    const draws = halves.map((half) => half[feature]);
    const errorOf = (spread: number | null, behind: number): number | null =>
      spread === null || behind === 0 ? null : spread * Math.sqrt(profile.links[feature].rowsPerDraw / behind);
    const raised = <Estimate extends InformationEstimate>(
      own: Estimate,
      resampled: InformationEstimate[],
    ): [Estimate, number | null] => {
      const error = errorOf(spreadPerRow(resampled, sample.length), own.rows);
      if (error === null || own.standardError === null) return [own, null];
      return [{ ...own, standardError: Math.max(own.standardError, error) }, error];
    };
    const excirDraws = draws.map(({ excir }) => ({ estimate: excir, rows: halfRows }));
    const excirError = errorOf(
      spreadPerRow(excirDraws, sample.length),
      figures.sampled ? Math.min(rows, SAMPLE_ROWS) : rows,
    );
    const [mcir, mcirError] = raised(
      figures.mcir,
      draws.map((draw) => draw.mcir),
    );
    return {
      ...figures,
      ...(figures.excir !== null &&
        excirError !== null && {
          standardError: Math.max(figures.standardError ?? 0, excirError),
          band: bandAround(figures.excir, excirError, 1),
        }),
      mcir: {
        ...mcir,
        ...(mcir.copula && {
          copula: raised(
            mcir.copula,
            draws.flatMap((draw) => draw.mcir.copula ?? []),
          )[0],
        }),
        ...(mcirError !== null && {
          band: bandAround(mcir.uniqueInformation || Math.max(0, mcir.estimate ?? 0), mcirError, Infinity),
        }),
      },
    };
  });
}
