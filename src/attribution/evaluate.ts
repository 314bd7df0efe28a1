import { withBands } from "./bands.js";
import { scoreBlock } from "./excir/blocks.js";
import { listOf } from "./excir/lists.js";
import { excirOfWindow } from "./excir/window.js";
import { featureFigures } from "./feature-figures.js";
import { WindowMcir } from "./mcir/window.js";
import type { PinnedChoices } from "./profile.js";
import type { AttributionReport } from "./report.js";
import { scoredRows, type WindowView, withOneSample } from "./rows.js";
import type { AttributionSummary } from "./summary.js";

/** A closed window's attributions. Pure: the same summary and view give the same report. */
export function evaluateAttribution(
  profile: PinnedChoices,
  summary: AttributionSummary,
  window: WindowView,
): AttributionReport {
  const view = withOneSample(window);
  const { rows } = summary.moments;
  const names = profile.features.map(({ name }) => name);
  const mcir = new WindowMcir(profile, summary, view);
  const { features, scores } = featureFigures(profile, summary, view, mcir);
  const classes = profile.targets.slice(1).map(({ name }, index) => {
    const ofClass = excirOfWindow(profile, summary, view, index + 1);
    return { target: name, ...listOf(profile, ofClass, { rows, sampled: ofClass.some(({ sampled }) => sampled) }) };
  });
  const resamples = profile.settings.bandResamples;
  return {
    rows,
    outputClipped: summary.outputClipped(0),
    features:
      resamples === 0 ? features : withBands(profile, features, { sample: scoredRows(view.sample()), rows, resamples }),
    blocks: profile.blocks.map((block) => scoreBlock(block, names, scores)),
    classes,
    eri: mcir.reliability(),
  };
}
