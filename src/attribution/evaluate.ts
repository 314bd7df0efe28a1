import { scoreBlock } from "./excir/blocks.js";
import { CLIPPED, ROWS } from "./excir/grid.js";
import { strengthOf } from "./excir/ratio.js";
import { excirOfWindow } from "./excir/window.js";
import { mcirOfWindow } from "./mcir/window.js";
import type { PinnedChoices } from "./profile.js";
import type { AttributionReport, ExcirFigure, FeatureAttribution } from "./report.js";
import { type WindowView, withOneSample } from "./rows.js";
import type { AttributionSummary } from "./summary.js";

/** A closed window's attributions. Pure: the same summary and view give the same report. */
export function evaluateAttribution(
  profile: PinnedChoices,
  summary: AttributionSummary,
  window: WindowView,
): AttributionReport {
  const view = withOneSample(window);
  const names = profile.features.map(({ name }) => name);
  const scores = excirOfWindow(profile, summary, view, 0);
  const information = mcirOfWindow(profile, summary, view);
  const features = scores.map(({ excir, errorBound, standardError, sampled, levels }, feature): FeatureAttribution => {
    const grid = summary.grid(0, feature);
    const inflation = Math.sqrt(profile.links[feature].rowsPerDraw);
    const widened = <Figure extends ExcirFigure>(figure: Figure): Figure => ({
      ...figure,
      standardError: figure.standardError === null ? null : figure.standardError * inflation,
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
  const classes = profile.targets.slice(1).map(({ name }, index) => {
    const ofClass = excirOfWindow(profile, summary, view, index + 1);
    return { target: name, excir: ofClass.map(({ excir }) => excir), sampled: ofClass.some(({ sampled }) => sampled) };
  });
  return {
    rows: summary.moments.rows,
    outputClipped: summary.outputClipped(0),
    features,
    blocks: profile.blocks.map((block) => scoreBlock(block, names, scores)),
    classes,
    eri: null,
  };
}
