import type { PinnedChoices } from "../profile.js";
import type { McirAttribution } from "../report.js";
import { scoredRows, type WindowView } from "../rows.js";
import type { AttributionSummary } from "../summary.js";
import { columnCorrelation } from "./columns.js";
import { followersOf } from "./conditioning.js";
import { copulaInformation } from "./copula.js";
import { variablesOf } from "./encode.js";
import { guarded, NO_DATA } from "./guard.js";
import { columnSum, type Moments, momentsOfRows, outputOf } from "./moments.js";

/** A frozen map is flat beyond its knots, so it stops ranking a column that has moved this far. */
const LARGEST_OUTSIDE_SHARE = 0.1;

function presentRows(moments: Moments, variable: number): number {
  return moments.rows - columnSum(moments, variable, moments.shapes[variable].width - 1);
}

/** Every feature's MCIR: from the streamed moments, or from the re-ranked row sample when a column has moved. */
export function mcirOfWindow(profile: PinnedChoices, summary: AttributionSummary, view: WindowView): McirAttribution[] {
  const { features, links } = profile;
  const streamed = summary.moments;
  let reranked: Moments | undefined;
  const momentsFor = (variables: readonly number[]): Moments => {
    const moved = (variable: number): boolean =>
      summary.outside(variable) > LARGEST_OUTSIDE_SHARE * presentRows(streamed, variable);
    if (!variables.some(moved)) return streamed;
    if (reranked === undefined) {
      const sample = scoredRows(view.sample());
      reranked = momentsOfRows(streamed.shapes, sample.length, variablesOf(profile, sample, "refitted"));
    }
    return reranked;
  };
  const namesOf = (indices: readonly number[]): string[] => indices.map((index) => features[index].name);
  const followers = followersOf(links);
  return links.map(({ conditioning, twin, estimator, rowsPerDraw }, feature) => {
    const moments = momentsFor([feature, ...conditioning, outputOf(streamed)]);
    const figure =
      presentRows(streamed, feature) === 0
        ? NO_DATA
        : guarded(copulaInformation(moments, feature, conditioning), rowsPerDraw, features.length);
    const leader = twin && {
      name: features[twin.leader].name,
      correlation:
        streamed.rows < 2
          ? null
          : columnCorrelation(
              momentsFor([feature, twin.leader]),
              [feature, twin.columns[0]],
              [twin.leader, twin.columns[1]],
            ),
    };
    return {
      ...figure,
      estimator,
      conditioning: namesOf(conditioning),
      twins: namesOf(followers[feature]),
      rows: moments.rows,
      sampled: moments !== streamed,
      ...(leader && { leader }),
    };
  });
}
