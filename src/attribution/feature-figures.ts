import { CLIPPED, ROWS } from "./excir/grid.js";
import { strengthOf } from "./excir/ratio.js";
import { excirOfWindow, type WindowScore } from "./excir/window.js";
import type { WindowMcir } from "./mcir/window.js";
import type { PinnedChoices } from "./profile.js";
import type { ExcirFigure, FeatureAttribution } from "./report.js";
import type { WindowView } from "./rows.js";
import type { AttributionSummary } from "./summary.js";

/** Each feature's record against the headline output, and the ExCIR sums that blocks are made from. */
export function featureFigures(
  profile: PinnedChoices,
  summary: AttributionSummary,
  view: WindowView,
  mcir: WindowMcir,
): { features: FeatureAttribution[]; scores: WindowScore[] } {
  const scores = excirOfWindow(profile, summary, view, 0);
  const information = mcir.features();
  const features = scores.map(({ excir, errorBound, standardError, sampled, levels }, feature) => {
    const grid = summary.grid(0, feature);
    const forAutocorrelation = Math.sqrt(profile.links[feature].rowsPerDraw);
    const widened = <Figure extends ExcirFigure>(figure: Figure): Figure => ({
      ...figure,
      standardError: figure.standardError === null ? null : figure.standardError * forAutocorrelation,
    });
    return {
      ...widened({ excir, errorBound, standardError }),
      strength: excir === null ? null : strengthOf(excir),
      rows: grid?.[ROWS] ?? 0,
      clipped: grid?.[CLIPPED] ?? 0,
      sampled,
      ...(levels && { levels: levels.map(widened) }),
      mcir: information[feature],
    };
  });
  return { features, scores };
}
